// The list of stops, and the buttons above it that choose a van.

import { byId } from "../page.js";
import { dragFrom, dropZone } from "./dragging.js";
import { askForStops, move, say, showStops, targetAt } from "./editing.js";
import { adds, chooseDepot, chooseVan, desk, haltOf, isOfDepot, keyOf, laneOf, on, plan, select, selectedKeys, selectedStops, toggle, zoomTo } from "./rounds.js";

const OPENS_MS = 700; // How long a dragged stop rests on a van's button before that round opens.

const panel = byId("stops-panel");
const side = panel.parentElement;
let current; // The key of the row that the keyboard is on.
let anchor; // The key from which Shift selects.
let hasFocus = false; // Kept here, as a row that is replaced loses the focus without a word.
let turn = 0;

const rows = () => [...panel.querySelectorAll(".plan-stop")];
const keyOfRow = (row) => keyOf(row.dataset);
export const rowOf = (key) => rows().find((row) => keyOfRow(row) === key);

// The first row of a halt stands for all of it.
function keysOfRow(row) {
  const stop = desk.stops.get(keyOfRow(row));
  const halt = stop ? haltOf(stop) : [];
  return halt[0] === stop?.key ? halt : [keyOfRow(row)];
}

function paint() {
  const all = rows();
  const entry = rowOf(current) ?? all[0];
  for (const row of all) {
    row.ariaSelected = String(desk.selected.has(keyOfRow(row)));
    row.tabIndex = row === entry ? 0 : -1;
  }
  for (const round of panel.querySelectorAll(".plan-round")) round.style.setProperty("--van", round.dataset.colour);
  for (const chip of side.querySelectorAll("#van-chips button")) {
    chip.ariaPressed = String(chip.dataset.van === (desk.van ?? ""));
    chip.hidden = Boolean(chip.dataset.van) && !isOfDepot(laneOf(chip.dataset.van));
  }
  if (byId("depot-choice")) byId("depot-choice").value = desk.depot;
  for (const figures of document.querySelectorAll(".plan-figures")) figures.hidden = figures.dataset.depot !== desk.depot;
}

// `number` counts through the stops that are listed. False if it failed or was overtaken.
async function turnTo(number) {
  const own = ++turn;
  const answer = await askForStops(plan().stops, number);
  if (own !== turn) return false;
  if (answer.error) return say(answer.error, true);
  showStops(answer);
  panel.scrollTop = 0;
  paint();
  return true;
}

function numberInList(stop) {
  return (desk.van === null ? desk.lanes.filter(isOfDepot).flatMap((lane) => lane.stops) : stop.lane.stops).indexOf(stop) + 1;
}

// Scrolls the list alone, so that on a phone the map stays where it is.
async function reveal(stop) {
  if (!stop || !isOfDepot(stop.lane) || (desk.van !== null && desk.van !== stop.lane.van)) return;
  if (!rowOf(stop.key) && !(await turnTo(numberInList(stop)))) return;
  const row = rowOf(stop.key);
  if (!row) return;
  const [at, window] = [row, panel].map((one) => one.getBoundingClientRect());
  const header = row.closest(".plan-round").firstElementChild.offsetHeight;
  if (at.top < window.top + header || at.bottom > window.bottom) panel.scrollTop += at.top - window.top - window.height / 2;
  if (hasFocus) row.focus({ preventScroll: true });
}

function uncover() {
  const below = rowOf(current)?.getBoundingClientRect().bottom - panel.getBoundingClientRect().bottom;
  if (below > 0) panel.scrollTop += below;
}

function pick(row, event) {
  current = keyOfRow(row);
  const keys = [...desk.stops.keys()];
  if (event.shiftKey && desk.stops.has(anchor)) {
    const [first, last] = [anchor, current].map((key) => keys.indexOf(key)).sort((a, b) => a - b);
    return select(keys.slice(first, last + 1), "list");
  }
  anchor = current;
  if (adds(event)) toggle([current], "list");
  else select(keysOfRow(row), "list");
}

// Past the next halt, or back past the one before, so that no halt is split by accident.
function nudge(step) {
  const keys = selectedKeys();
  move(keys, () => {
    const stops = keys.map((key) => desk.stops.get(key));
    if (stops.some((stop) => !stop || stop.lane !== stops[0].lane)) return say("Select stops of one round to move them earlier or later.");
    const { lane, number } = stops.at(step < 0 ? 0 : -1);
    const neighbour = lane.stops[number - 1 + step];
    if (!neighbour) return null;
    const passed = haltOf(neighbour).map((key) => desk.stops.get(key).number);
    return targetAt(lane.van, step < 0 ? passed[0] - 1 : passed.at(-1), keys);
  });
}

function onKey(event) {
  const row = event.target.closest(".plan-stop");
  if (!row) return;
  const all = rows();
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: all.length, Home: -all.length }[event.key];
  if (step && event.altKey) {
    if (plan().move && Math.abs(step) === 1) nudge(step);
  } else if (step) {
    const next = all[Math.min(Math.max(all.indexOf(row) + step, 0), all.length - 1)];
    current = keyOfRow(next);
    if (adds(event)) paint();
    else pick(next, event);
    next.focus();
  } else if (event.key === " ") {
    toggle([(anchor = keyOfRow(row))], "list");
  } else if (event.key === "Enter") {
    if (!desk.selected.has(keyOfRow(row))) pick(row, event);
    zoomTo(keyOfRow(row));
  } else if (event.key === "a" && adds(event)) {
    select(desk.stops.get(keyOfRow(row)).lane.stops.map((stop) => stop.key), "list");
  } else return;
  event.preventDefault();
}

function gapInList(under, { y }, keys) {
  const round = under.closest(".plan-round");
  const lane = laneOf(round?.dataset.van);
  if (!lane) return null;
  const own = [...round.querySelectorAll(".plan-stop")];
  const next = own.find((row) => row.getBoundingClientRect().top + row.offsetHeight / 2 > y);
  const { left, width, top, bottom } = (next ?? own.at(-1)).getBoundingClientRect();
  const gap = desk.stops.get(keyOfRow(next ?? own.at(-1)))?.number - (next ? 1 : 0);
  return { target: targetAt(lane.van, gap, keys), mark: { left, width, top: (next ? top : bottom) - 2, height: 4 } };
}

let rested = {};
function vanButton(under) {
  const chip = under.closest("#van-chips [data-van]");
  if (chip !== rested.chip) rested = { chip, since: performance.now() };
  if (!chip) return null;
  const { van } = chip.dataset;
  if (chip.matches("button") && performance.now() - rested.since > OPENS_MS) chooseVan(van);
  return van && { target: { van }, mark: chip.getBoundingClientRect() };
}

panel.addEventListener("keydown", onKey);
panel.addEventListener("click", (event) => {
  const { turnTo: number } = event.target.dataset;
  if (number) turnTo(number);
  const row = event.target.closest(".plan-stop");
  if (!row) return;
  pick(row, event);
  if (!event.shiftKey && !adds(event)) zoomTo(current);
});
panel.addEventListener("focusin", ({ target }) => target.matches(".plan-stop") && (current = keyOfRow(target)));
side.addEventListener("click", ({ target }) => {
  const chip = target.closest("#van-chips button");
  if (chip) chooseVan(chip.dataset.van);
});
for (const name of ["focusin", "pointerdown"]) {
  document.addEventListener(name, ({ target }) => (hasFocus = Boolean(target.closest(".plan-stop"))));
}

// On a touch screen a row scrolls the list, and only its number drags it.
dragFrom(panel, ({ target, pointerType }) => {
  const row = target.closest(".plan-stop");
  if (!row || (pointerType === "touch" && !target.closest("b"))) return null;
  current = keyOfRow(row);
  return desk.selected.has(current) ? [current] : keysOfRow(row);
});
dropZone(vanButton);
dropZone(gapInList);

on("rounds", () => {
  turn++;
  paint();
  // Another van was chosen while the move was being made.
  if (byId("stops").dataset.only !== (desk.van ?? "")) return turnTo(1);
  if (!hasFocus) return;
  rowOf(current)?.focus({ preventScroll: true });
  reveal(desk.stops.get(current));
});
on("van", async () => {
  paint();
  const stop = selectedStops().find(({ lane }) => desk.van === null || lane.van === desk.van);
  if (await turnTo(stop ? numberInList(stop) : 1)) reveal(stop);
});
on("selection", (source) => {
  const [first] = selectedStops();
  const isElsewhere = first && !["list", "drag", "drop"].includes(source);
  if (isElsewhere) current = anchor = first.key;
  paint();
  const isListed = desk.van === null || selectedStops().some(({ lane }) => lane.van === desk.van);
  if (isElsewhere && !isOfDepot(first.lane)) return chooseDepot(first.lane.depot);
  if (isElsewhere && !isListed) return chooseVan(first.lane.van);
  // Later, as the panel about the selection is yet to open, and may cover the row.
  if (isElsewhere || source === "list") queueMicrotask(isElsewhere ? () => reveal(first) : uncover);
});
side.addEventListener("change", ({ target }) => target.id === "depot-choice" && chooseDepot(target.value));
