// Each van's day against the posted times. A lane is a few paths, as thousands of tags would be slow.

import { byId } from "../page.js";
import { dragFrom, dropZone } from "./dragging.js";
import { targetAt } from "./editing.js";
import { adds, chooseVan, desk, haltOf, isOfDepot, laneOf, on, select, toggle, zoomTo } from "./rounds.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY = 86400;
const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440];
const TICK_ROOM = 72; // Pixels.
const REACH = 8; // Pixels from a stop within which the pointer is on it.
const MOST_ZOOM = 32;

const section = byId("timeline");
const frame = byId("lanes-window");
let [first, last, zoom] = [0, 1, 1];

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function label(seconds) {
  const days = Math.floor(seconds / DAY);
  const time = new Date(seconds * 1000).toISOString().slice(11, 16);
  if (!days) return time;
  const day = DAYS[(DAYS.indexOf(desk.day) + days) % 7];
  return desk.day ? `${day[0].toUpperCase()}${day.slice(1)} ${time}` : `${time} +${days}`;
}

// It only ever grows, so that a move does not shift the stops that stay.
function widen() {
  const times = desk.lanes.flatMap((lane) => [lane.start, lane.end, ...lane.stops.map((stop) => stop.posted ?? lane.start)]);
  const [low, high] = [Math.min(...times), Math.max(...times)];
  const room = Math.max((high - low) / 30, 60);
  const isNew = last === 1;
  if (isNew || low < first) first = Math.max(low - room, 0);
  if (isNew || high > last) last = high + room;
}

function draw() {
  section.hidden = !desk.lanes.length;
  if (section.hidden) return;
  widen();
  const axis = frame.querySelector(".plan-axis svg");
  const step = 60 * (TICK_MINUTES.find((minutes) => (minutes * 60 * axis.clientWidth) / (last - first) >= TICK_ROOM) ?? 1440);
  const ticks = [];
  for (let tick = Math.ceil(first / step) * step; tick < last; tick += step) ticks.push(tick);
  axis.replaceChildren(...ticks.map((tick) => svg("text", { x: `${((tick - first) / (last - first)) * 100}%`, y: 13 }, label(tick))));
  for (const row of frame.querySelectorAll(".plan-lane")) drawLane(row, laneOf(row.dataset.van), ticks);
}

function drawLane(row, lane, ticks) {
  const x = (seconds) => seconds - first;
  const spans = (pairs) => pairs.map(([from, to]) => `M${x(from)} 19H${x(to)}`);
  const marks = (stops) => stops.map((stop) => `M${x(stop.seconds)} 12v14`);
  const slants = (stops) => stops.map((stop) => `M${x(stop.posted)} 3L${x(stop.seconds)} 12`);
  const posted = lane.stops.filter((stop) => stop.posted !== null);
  const late = posted.filter((stop) => stop.late);
  const shifts = [lane.start, ...lane.rests.flat(), lane.end];
  const paths = {
    grid: ticks.map((tick) => `M${x(tick)} 0v30`),
    round: spans(shifts.flatMap((from, at) => (at % 2 ? [] : [[from, shifts[at + 1]]]))),
    rest: spans(lane.rests),
    wait: spans(lane.stops.filter((stop) => stop.wait).map((stop) => [stop.seconds - stop.wait, stop.seconds])),
    break: spans(lane.breaks),
    call: spans(lane.calls),
    delay: slants(posted),
    posted: posted.map((stop) => `M${x(stop.posted)} 3v0`),
    selected: marks(lane.stops.filter((stop) => desk.selected.has(stop.key))),
    stop: marks(lane.stops),
    tight: marks(lane.stops.filter((stop) => stop.tight)),
    late: [...slants(late), ...marks(late)],
  };
  const [button, picture] = row.children;
  row.hidden = !isOfDepot(lane);
  button.ariaPressed = String(lane.van === desk.van);
  row.classList.toggle("is-dimmed", desk.van !== null && lane.van !== desk.van);
  row.style.setProperty("--van", lane.colour);
  picture.setAttribute("viewBox", `0 0 ${last - first} 30`);
  picture.replaceChildren(...Object.entries(paths).flatMap(([kind, parts]) => (parts.length ? svg("path", { class: `is-${kind}`, d: parts.join("") }) : [])));
}

// The lane under a pointer, and a function from a time to its place on the screen.
function laneAt(under) {
  const row = under.closest(".plan-lane");
  if (!row || !laneOf(row.dataset.van)) return {};
  const box = row.lastElementChild.getBoundingClientRect();
  return { lane: laneOf(row.dataset.van), box, across: (seconds) => box.left + ((seconds - first) / (last - first)) * box.width };
}

function stopAt({ target, x }) {
  const { lane, across } = laneAt(target);
  if (!lane || target.closest("button")) return null;
  const away = (stop) => Math.abs(across(stop.seconds) - x);
  const nearest = lane.stops.reduce((best, stop) => (away(stop) < away(best) ? stop : best));
  return away(nearest) <= REACH ? nearest : null;
}

function gapInLane(under, { x }, keys) {
  const { lane, box, across } = laneAt(under);
  if (!lane) return null;
  const button = under.closest("button");
  if (button) return { target: { van: lane.van }, mark: button.getBoundingClientRect() };
  let gap = lane.stops.filter((stop) => across(stop.seconds) < x).length;
  while (gap && lane.stops[gap]?.drive === 0) gap++; // Never into the middle of a halt.
  return { target: targetAt(lane.van, gap, keys), mark: { left: x - 2, top: box.top, width: 4, height: box.height } };
}

function stretch(factor) {
  const middle = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
  zoom = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
  frame.style.setProperty("--zoom", zoom);
  frame.scrollLeft = middle * frame.scrollWidth - frame.clientWidth / 2;
  draw();
  bringIntoView();
}

function bringIntoView() {
  const stop = desk.stops.get([...desk.selected][0]);
  const row = frame.querySelectorAll(".plan-lane")[(stop?.lane ?? laneOf(desk.van))?.number - 1];
  if (!row) return;
  const [window, head] = [frame, row.firstElementChild].map((one) => one.getBoundingClientRect());
  if (head.top < window.top + 18 || head.bottom > window.bottom + 1) frame.scrollTop += head.top - window.top - window.height / 2;
  const x = stop && laneAt(row).across(stop.seconds);
  if (stop && (x < head.right || x > window.right)) frame.scrollLeft += x - (head.right + window.right) / 2;
}

section.addEventListener("click", (event) => {
  const { target } = event;
  if (target.dataset.zoom) return stretch(Number(target.dataset.zoom));
  const { van } = target.closest(".plan-lane")?.dataset ?? {};
  if (target.closest(".plan-lane button")) return chooseVan(van === desk.van ? null : van);
  const stop = stopAt(event);
  if (!stop) return;
  const from = desk.stops.get([...desk.selected][0]);
  if (event.shiftKey && from?.lane === stop.lane) {
    const between = stop.lane.stops.slice(Math.min(from.number, stop.number) - 1, Math.max(from.number, stop.number));
    return select([from, ...between].map(({ key }) => key).concat(haltOf(stop)), "timeline");
  }
  if (adds(event)) return toggle(haltOf(stop), "timeline");
  select(haltOf(stop), "timeline");
  zoomTo(stop.key);
});
for (const name of ["pointermove", "pointerleave"]) {
  frame.addEventListener(name, (event) => {
    const stop = stopAt(event);
    frame.classList.toggle("is-on-stop", Boolean(stop));
    byId("pointed").textContent = stop ? `Stop ${stop.number} at ${stop.time}: ${stop.place}` : "";
  });
}

dragFrom(frame, (event) => {
  const stop = stopAt(event);
  return stop && (desk.selected.has(stop.key) ? [stop.key] : haltOf(stop));
});
dropZone(gapInLane);

on("rounds", draw);
for (const name of ["van", "selection"]) {
  on(name, (source) => {
    draw();
    if (!["timeline", "drag", "drop"].includes(source)) bringIntoView();
  });
}
addEventListener("resize", () => desk.drawing && draw());
