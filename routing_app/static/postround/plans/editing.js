// Sends changes by hand one after another, and shows the plan as each leaves it.

import { ask, byId } from "../page.js";
import { desk, laneOf, plan, setRounds } from "./rounds.js";

const SAID_MS = 6000;
const PREVIEW_PAUSE_MS = 200; // Less answers sooner, and keeps the server busier while a stop is dragged.

let queue = Promise.resolve();
let previews = Promise.resolve(); // One at a time, so that a move never waits behind several.
let waiting = 0;
let saidTimer;

export function say(words, isError = false) {
  clearTimeout(saidTimer);
  Object.assign(byId("said"), { textContent: words, className: isError ? "is-bad" : "" });
  if (!isError) saidTimer = setTimeout(() => (byId("said").textContent = ""), SAID_MS);
}

// A target is { van }, with a stop number `place` or the key of the stop to go `after` (null for
// first). With neither, each stop goes where it fits best. It may be a function, to be asked in turn.
export function move(keys, target) {
  send("move", () => {
    const fields = moveFields(keys, typeof target === "function" ? target() : target);
    return fields && { ...fields, pin: "as_is" };
  });
}

export function pin(keys, kind) {
  send("move", () => ({ stops: `[${keys}]`, pin: kind }));
}

export function undo(redo) {
  send("undo", () => byId("undo") && (redo ? { redo } : {}));
}

// The target for the gap in a round that has `gap` stops before it.
export function targetAt(van, gap, keys) {
  const before = laneOf(van).stops.slice(0, gap);
  return { van, after: before.findLast((stop) => !keys.includes(stop.key))?.key ?? null };
}

// Returns a function that shows in `output` what a move would do. With no target it clears it.
export function previewIn(output) {
  let timer;
  return (keys, target) => {
    clearTimeout(timer);
    output.replaceChildren();
    const own = (timer = setTimeout(() => (previews = previews.then(fill)), PREVIEW_PAUSE_MS));
    async function fill() {
      await queue;
      const fields = timer === own && moveFields(keys, target);
      const answer = fields && (await ask(plan().effect, body(fields)));
      if (answer?.html && timer === own) output.replaceChildren(...parse(answer.html).body.children);
    }
  };
}

// Null if there is nothing to do.
function moveFields(keys, target) {
  if (!target || !keys.length) return null;
  const fields = { stops: `[${keys}]`, van: target.van, place: target.place ?? "" };
  if (target.after === undefined) return fields;
  const order = laneOf(target.van)?.stops.map((stop) => stop.key) ?? [];
  const at = order.filter((key) => !keys.includes(key)).indexOf(target.after) + 1;
  return keys.every((key, step) => order[at + step] === key) ? null : { ...fields, place: at + 1 };
}

function body(fields) {
  return new URLSearchParams({ ...fields, edits: plan().edits });
}

function send(action, fieldsNow) {
  const page = document.querySelector(".plan-desk");
  page.ariaBusy = String(++waiting > 0);
  queue = queue
    .then(async () => {
      const fields = fieldsNow();
      if (!fields) return;
      const answer = await ask(plan()[action], body(fields));
      if (answer.page) await show(answer);
      say(answer.error ?? answer.words, Boolean(answer.error));
    })
    .catch((error) => {
      say("The page could not show that change. Reload it.", true);
      reportError(error);
    })
    .finally(() => (page.ariaBusy = String(--waiting > 0)));
}

function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}

// The page of the list that has the `number`th stop of the chosen van, or of all.
export function askForStops(address, number) {
  return ask(`${address}?${new URLSearchParams({ named: desk.van ?? "", depot: desk.depot, stop: number })}`);
}

export function showStops({ html }) {
  byId("stops").replaceWith(parse(html).getElementById("stops"));
}

// A tab that is hidden paints nothing, so it must not be waited for.
function painted() {
  return new Promise((resolve) => (document.hidden ? resolve() : requestAnimationFrame(() => setTimeout(resolve))));
}

// The cost and the broken rules come first, as the list and the timeline take long to make and lay out.
async function show({ page, rounds }) {
  const fresh = parse(page);
  const focused = document.activeElement.id;
  const name = byId("draft-name");
  const swapIn = (parts) => fresh.querySelectorAll(parts).forEach((part) => byId(part.id).replaceWith(part));
  swapIn("#plan-head, #draft, #notices, #checks");
  if (name && byId("draft-name")) byId("draft-name").value = name.value;
  if (focused) byId(focused)?.focus({ preventScroll: true });
  const address = fresh.getElementById("plan").dataset.stops;
  const [stops] = await Promise.all([askForStops(address, byId("stops").dataset.first), painted()]);
  if (stops.error) throw new Error(stops.error);
  swapIn("[data-part]");
  showStops(stops);
  document.title = fresh.title;
  byId("finder").dataset.plan = plan().id;
  setRounds(rounds);
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

// Leaving would drop the changes that have not been sent.
addEventListener("beforeunload", (event) => waiting > 1 && event.preventDefault());
