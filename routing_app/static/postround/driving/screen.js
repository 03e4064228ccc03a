// Draws one halt, and the buttons under it. `act` has what each button does.
import { byId, element } from "../page.js";

const FILLS = new Map([[0, "No mail"], [0.25, "¼"], [0.5, "½"], [0.75, "¾"], [1, "Full"]]);
const OUTCOMES = {
  emptied: "Emptied",
  not_emptied: "Not emptied",
  fault: "Fault reported",
  misplaced: "Place reported",
  withdrawn: "Taken back",
};

// On the area's clock, whatever zone the phone is set to.
export function clock(moment, round) {
  const style = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  try {
    return new Date(moment).toLocaleTimeString("en-GB", { ...style, timeZone: round.zone });
  } catch {
    return new Date(moment).toLocaleTimeString("en-GB", style); // The zone's name is newer than the phone.
  }
}

export function recordWords({ outcome, at, fill, note }, round) {
  const level = FILLS.get(fill)?.toLowerCase() ?? (fill && `${Math.round(fill * 100)}%`);
  const fullness = fill > 0 && fill < 1 ? `${level} full` : level;
  return [`${OUTCOMES[outcome]} at ${clock(at, round)}`, fullness, note].filter(Boolean).join(", ");
}

const paragraph = (className, ...content) => element("p", { className }, ...content);
const button = (words, onclick, className = "") => element("button", { className, onclick }, words);

export function showMessage(title, ...texts) {
  byId("halt").replaceChildren(element("h1", {}, title), ...texts.map((text) => paragraph("", text)));
  byId("pad").replaceChildren();
}

export function showHalt(halt, round, progress) {
  const old = byId("halt").querySelector("canvas");
  if (old) old.width = 0; // Safari frees a canvas late, and paints no more once they fill its allowance.
  const parts = halt.kind === "stop" ? stopParts(halt, round, progress) : pauseParts(halt, round, progress);
  byId("halt").replaceChildren(...parts.filter(Boolean), ...wayParts(halt));
}

// As on today's sheet, which begins anew after a handover. A stop from before that has none.
const numberOf = (stop, progress) => progress.stops.filter((one) => !one.is_earlier).indexOf(stop) + 1;

function stopParts(stop, round, progress) {
  const number = numberOf(stop, progress);
  const name = stop.name === stop.title ? "" : stop.name;
  const posted = stop.not_before && `Not before ${clock(stop.not_before, round)}`;
  const by = stop.by && `By ${clock(stop.by, round)}`;
  const terms = [stop.what !== "Box" && stop.what, by, stop.takes].filter(Boolean);
  const row = progress.rowOf(stop);
  const which = row.length > 1 ? element("b", {}, ` · ${row.indexOf(stop) + 1} of ${row.length} here`) : "";
  return [
    paragraph("above", `${number ? `Stop ${number}` : "Earlier stop"} · ${stop.time}`, which),
    element("h1", {}, stop.title),
    paragraph("below", [`${stop.what || "Box"} ${stop.box}`, `walk ${stop.walk}`, name].filter(Boolean).join(" · ")),
    paragraph("facts", element("b", {}, stop.kerb), posted ? element("b", { id: "not-before" }, posted) : ""),
    terms.length > 0 && paragraph("facts", ...terms.map((words) => element("b", {}, words))),
    stop.notes && paragraph("notes", stop.notes),
    stop.picture && closeUp(stop),
  ];
}

function closeUp({ picture, kerb }) {
  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `Map of the stop. ${kerb}.`);
  const figure = element("figure", { hidden: true }, canvas, element("figcaption", {}, "© OpenStreetMap contributors"));
  paint(figure, picture);
  return figure;
}

// Nothing waits for this. If the painter fails, or does not even load, the stop only lacks its picture.
async function paint(figure, picture) {
  const { paintPicture } = await import("../maps/drawing/picture.js");
  paintPicture(figure.firstChild, picture);
  figure.hidden = false;
}

function pauseParts(halt, round, progress) {
  const isStart = halt.kind === "start";
  const missed = [...progress.made.values()].filter(({ outcome }) => outcome !== "emptied").length;
  const tally = `${progress.made.size - missed} of ${progress.stops.length} emptied.`;
  return [
    paragraph("above", isStart ? round.date_words : halt.time && `Planned for ${halt.time}`),
    element("h1", {}, halt.title),
    paragraph("large", halt.kind === "end" ? tally : halt.text),
    halt.notes && paragraph("notes", halt.notes),
  ];
}

function wayParts({ steps, to }) {
  const turn = ([text, distance]) => element("li", {}, text, " ", element("span", {}, distance));
  const turns = element("ol", { className: "turns" }, ...steps.map(turn));
  const link = to && element("a", { className: "navigate", href: navigation(to) }, "Navigate");
  return [link, steps.length > 0 && turns].filter(Boolean);
}

// Apple's phones do not know geo: links.
function navigation([lat, lon]) {
  const place = `${lat.toFixed(6)},${lon.toFixed(6)}`;
  const isApple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  return isApple ? `https://maps.apple.com/?daddr=${place}&dirflg=d` : `geo:${place}?q=${place}`;
}

export function showPad(halt, round, progress, act) {
  const isStop = halt.kind === "stop";
  const own = isStop ? progress.recordsOf(halt) : [];
  const last = progress.lastOwn;
  const listed = halt === progress.next && last && !own.includes(last) ? [last, ...own] : own;
  const rows = listed.map((record) => {
    const place = own.includes(record) ? "" : element("small", {}, progress.stopOf(record).title);
    const undo = record.is_own ? button("Take back", () => act.takeBack(record)) : "";
    return element("div", { className: "recorded" }, paragraph("", recordWords(record, round), place), undo);
  });
  const isOpen = !progress.isDone(halt);
  if (isStop && isOpen) rows.push(fillButtons(halt, halt === progress.next, act));
  if (halt.action && isOpen) rows.push(button(halt.action, () => act.pass(halt), "main"));
  const others = [
    isStop && isOpen && button("Could not empty", () => act.notEmptied(halt), "warning"),
    isStop && button("Report", () => act.report(halt)),
    !(isStop && isOpen) && halt !== progress.next && button("Next to do", act.resume, "main"),
  ];
  rows.push(element("div", { className: "row" }, ...others.filter(Boolean)));
  byId("pad").replaceChildren(...rows);
}

function fillButtons(stop, isNext, act) {
  const buttons = [...FILLS].map(([fill, words]) => button(words, () => act.emptied(stop, fill), "main"));
  const row = element("div", { className: "row" }, ...buttons);
  const legend = element("legend", {}, isNext ? "Emptied. How full was it?" : "Emptied out of turn. How full?");
  return element("fieldset", { className: "fills" }, legend, row);
}

// A line of the list of the whole round.
export function listEntry(halt, progress) {
  const record = progress.made.get(halt.id);
  const mark = record && record.outcome !== "emptied" ? "✕ not emptied" : progress.isDone(halt) ? "✓ done" : halt.time;
  const number = numberOf(halt, progress);
  return [element("span", {}, (number ? `${number}. ` : "") + halt.title), " ", element("small", {}, mark)];
}
