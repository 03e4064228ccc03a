// The driver's page. A tap goes into the phone's store, and the screen is drawn from that store.
import { byId, count, element } from "../page.js";
import { ROUGHEST_METRES, choose, confirmed, isAsking, position, reasonFrom, stopAsking, typedCode, written } from "./asking.js";
import { isWaiting, notices, sendingStatus } from "./notices.js";
import { Progress, isCollection } from "./progress.js";
import { clock, listEntry, recordWords, showHalt, showMessage, showPad } from "./screen.js";
import { exchange, leave, link, locating } from "./sending.js";
import { addTap, allTaps, amendTaps, dropTaps, keep, newKey, recall } from "./store.js";

const EXCHANGE_MS = 15_000; // Less brings a handover sooner, and costs battery and server time.
const DEAF_MS = 600; // After a tap, so that a double tap does not empty the next box too.
const NOT_EMPTIED = ["Road closed or blocked", "Nowhere to stop", "Lock or key", "Box is gone", "Van is full"];
const FAULTS = ["Overflowing", "Damaged", "Lock is faulty", "Wrong times on the box"];
const NO_STORAGE = "This phone cannot store anything, so that was not recorded. Free some space, or leave private browsing.";
const NO_POSITION = `The phone does not know where it is to within ${ROUGHEST_METRES} m, so your last tap has no position. If a box is in the wrong place, report it in words.`;
const NOT_OFFLINE = "This browser cannot keep the page for when there is no signal, so do not reload it then. Your taps are still kept.";

const troubles = new Set();
const drawn = {};
let round, state, taps, progress;
let lookingAt = null; // The id of a halt other than the next.
let isDeaf = false;

const passedName = () => `${round.van} ${round.date}`;
const shownHalt = () => round.halts.find(({ id }) => id === lookingAt) ?? progress.next;

// One thing at a time, and at most one more waiting.
function inTurn(work) {
  let running = Promise.resolve();
  let waiting = null;
  const begin = () => {
    waiting = null;
    return work();
  };
  return () => (waiting ??= running = running.then(begin).catch(noteFailure));
}

function noteFailure(error) {
  if (error instanceof DOMException) {
    troubles.add(NO_STORAGE);
    showNotices();
  } else {
    Promise.reject(error); // The browser reports it, and the page goes on.
  }
}

const refresh = inTurn(async () => {
  // The taps come first: one that is dropped meanwhile is in the state by then.
  taps = await allTaps();
  [round, state] = [await recall("round"), await recall("state")];
  if (drawn.van !== round?.van) stopAsking(); // It asks of another round.
  drawn.van = round?.van;
  const passed = round && (await recall("passed"))?.[passedName()];
  progress = round && new Progress(round, state?.records ?? [], taps, passed ?? []);
  draw();
  tellNews();
});

const talk = inTurn(async () => {
  await exchange();
  await refresh();
});

// Drawing a part again would take away the driver's place in it, and the button under the thumb.
function ifChanged(part, facts, redraw) {
  const key = JSON.stringify(facts);
  if (drawn[part] !== key) redraw();
  drawn[part] = key;
}

function showNotices() {
  const dismiss = (tap) => dropTaps([tap]).then(refresh);
  const found = notices({ round, state, taps: taps ?? [], link, troubles, dismiss });
  const texts = found.map((notice) => notice.textContent);
  ifChanged("notices", texts, () => byId("notices").replaceChildren(...found));
}

function draw() {
  const message = whyNoRound();
  showNotices();
  byId("van").textContent = round?.title ?? round?.van_name ?? "Postround";
  byId("sending").textContent = sendingStatus(taps, link, round);
  byId("tally").textContent = message ? "Menu" : `${progress.made.size} of ${progress.stops.length} done`;
  byId("controls").hidden = !round;
  byId("way-in").hidden = link.fault !== "shut out";
  const halt = message ? null : shownHalt();
  byId("earlier").disabled = !halt || halt === round.halts[0];
  byId("later").disabled = !halt || halt === round.halts[round.halts.length - 1];
  ifChanged("halt", message ?? [round.version, halt.id, halt.kind === "end" && progress.made.size], () => {
    if (message) showMessage(...message);
    else showHalt(halt, round, progress);
    byId("content").scrollTop = 0;
  });
  const records = progress?.records.map(({ key }) => key);
  ifChanged("pad", message ?? [round.version, halt.id, progress.next.id, records], () => {
    if (halt) showPad(halt, round, progress, act);
  });
  byId("not-before")?.classList.toggle("early", Date.now() < halt.not_before);
}

// A title and sentences, or null if there is a round to drive.
function whyNoRound() {
  if (link.fault === "shut out" && (!round || isOver())) {
    const account = link.user ? [`The account ${link.user} has no van. Ask the office for one.`] : [];
    return ["Open your round", "Type the code on your sheet. In a browser you can also scan it with the camera.", ...account];
  }
  if (!round) return link.fault ? ["No round yet", "The phone needs to reach the server once to fetch it."] : ["Fetching your round …"];
  if (isOver()) return ["No round for today yet", `This phone has that of ${round.date_words}. It needs a signal to fetch today's.`];
  if (round.is_out) return ["This van is off the round", "The office will see to its boxes. Ask the office what to do with the mail on board."];
  return round.halts.length ? null : ["No round today", `${round.van_name} has none on ${round.date_words}.`];
}

const isOver = () => Date.now() - (state?.clockError ?? 0) > round.over_at;

const tellNews = inTurn(async () => {
  const news = await recall("news");
  if (!news?.length || isAsking()) return;
  navigator.vibrate?.(navigator.userActivation?.hasBeenActive ? 400 : []);
  await choose("Your round has changed", news.map((text) => element("p", {}, text)), [], "Understood");
  await keep("news", (await recall("news")).slice(news.length));
  look(null);
});

function look(halt) {
  lookingAt = halt === progress?.next ? null : halt?.id;
  return refresh();
}

async function record(stop, fields) {
  const { box, collection, seal } = stop;
  const at = new Date().toISOString();
  const entry = { key: newKey(), round_date: round.date, box, collection, seal, at, ...fields };
  const words = `${stop.title}. ${recordWords(entry, round)}`;
  const wantsPosition = state.keeps_positions && !entry.corrects;
  if (wantsPosition) locating.add(entry.key);
  const number = await addTap({ van: round.van, vanName: round.van_name, words, entry });
  troubles.delete(NO_STORAGE);
  link.isCodeBad = false;
  if (wantsPosition) locate(number, entry).catch(noteFailure).then(talk);
  else talk();
}

// The tap is stored already, so a slow fix cannot lose it.
async function locate(number, entry) {
  const place = await position();
  troubles[place ? "delete" : "add"](NO_POSITION);
  try {
    if (place) await amendTaps([[number, { entry: { ...entry, ...place } }]]);
  } finally {
    locating.delete(entry.key);
  }
}

// What a button does. It may ask first, and gives the halt to show next, or null for the next to do.
function action(work) {
  return async (...given) => {
    if (isDeaf) return;
    isDeaf = true;
    try {
      const shown = await work(...given);
      byId("pad").disabled = true;
      lookingAt = shown?.id;
      await refresh();
      if (lookingAt === progress?.next?.id) lookingAt = null;
    } catch (error) {
      noteFailure(error);
    }
    setTimeout(() => (byId("pad").disabled = isDeaf = false), DEAF_MS);
  };
}

const act = {
  emptied: action(async (stop, fill) => {
    if (Date.now() < stop.not_before) {
      const [now, posted] = [Date.now(), stop.not_before].map((moment) => clock(moment, round));
      const text = `It is ${now}, and this box must not be emptied before ${posted}. Mail posted until then would be left behind.`;
      if (!(await confirmed("Too early", text, "Record it as emptied early"))) return stop;
    }
    await record(stop, { outcome: "emptied", fill });
  }),
  notEmptied: action(async (stop) => {
    const note = await reasonFrom("Why could you not empty it?", NOT_EMPTIED);
    if (!note) return stop;
    await record(stop, { outcome: "not_emptied", note });
  }),
  report: action(async (stop) => {
    const place = state.keeps_positions ? "The box is really here" : "The box is somewhere else";
    const note = await reasonFrom("What is wrong?", [...FAULTS, place]);
    const label = state.keeps_positions ? "Stand at the box. You may add a note." : "Where is it?";
    const where = note === place ? await written(place, label) : null;
    if (where !== null) await record(stop, { outcome: "misplaced", note: where });
    else if (note && note !== place) await record(stop, { outcome: "fault", note });
    return stop;
  }),
  takeBack: action(async (wrong) => {
    const [stop, shown] = [progress.stopOf(wrong), shownHalt()];
    const text = `${stop.title}. ${recordWords(wrong, round)}.`;
    if (!(await confirmed("Take this back?", text, "Take it back"))) return shown;
    await record(stop, { outcome: "withdrawn", corrects: wrong.key });
    return isCollection(wrong) ? stop : shown;
  }),
  pass: action((halt) => keep("passed", { [passedName()]: [...progress.passed, halt.id] }).then(() => null)),
  resume: () => look(null),
};

async function showList() {
  const halts = whyNoRound() ? [] : round.halts;
  const kind = (halt) => `entry ${progress.isDone(halt) ? "done" : ""} ${halt === shownHalt() ? "current" : ""}`;
  const entries = halts.map((halt) => [listEntry(halt, progress), halt, kind(halt)]);
  const others = [["Type a new code", askForCode, "quiet"], ["Sign out of this van", signOut, "quiet"]];
  const chosen = await choose(round.date_words, [], [...entries, ...others], "Close");
  if (typeof chosen === "function") await chosen();
  else if (chosen) await look(round.halts.find(({ id }) => id === chosen.id) && chosen);
}

async function signOut() {
  const waiting = taps.filter(isWaiting).length;
  const kept = waiting ? ` ${count(waiting, "tap stays", "taps stay")} on this phone until then.` : "";
  if (!(await confirmed("Sign out?", `You need a code or a password to open the round again.${kept}`, "Sign out"))) return;
  if (await leave()) await talk();
  else await choose("Signing out needs a signal", [], [], "Close");
}

async function takeCode(code) {
  if (code) await keep("code", code);
  await talk();
}

// On an iPhone a scanned code opens Safari, which shares no storage with the installed app.
async function askForCode() {
  const typed = (await typedCode()) ?? "";
  const letters = typed.split("#").pop().toLowerCase().replace(/[^a-z0-9]/g, "");
  await takeCode(letters.replace(/0/g, "o").replace(/1/g, "l")).catch(noteFailure); // No code has a 0 or a 1.
  byId("content").scrollTop = 0;
}

// The code leaves the address bar at once, so that it is neither shared nor bookmarked.
function takeCodeFromAddress() {
  const code = location.hash.slice(1);
  if (code) history.replaceState(null, "", location.pathname);
  return takeCode(code).catch(noteFailure);
}

async function keepOffline() {
  navigator.storage?.persist?.();
  try {
    const { installing } = await navigator.serviceWorker.register("worker.js");
    installing?.addEventListener("statechange", () => {
      if (installing.state === "redundant" && !navigator.serviceWorker.controller) cannotKeepOffline();
    });
  } catch {
    if (!navigator.serviceWorker?.controller) cannotKeepOffline();
  }
}

function cannotKeepOffline() {
  byId("not-offline").textContent = NOT_OFFLINE + (isSecureContext ? "" : " The server needs HTTPS for that.");
}

const step = (by) => look(round.halts[round.halts.indexOf(shownHalt()) + by]);
byId("earlier").onclick = () => step(-1);
byId("later").onclick = () => step(1);
byId("tally").onclick = showList;
byId("type-code").onclick = askForCode;
addEventListener("hashchange", takeCodeFromAddress);
addEventListener("online", talk);
addEventListener("offline", talk);
document.addEventListener("visibilitychange", () => document.hidden || talk());
setInterval(() => refresh().then(talk), EXCHANGE_MS);
keepOffline();
refresh();
takeCodeFromAddress();
