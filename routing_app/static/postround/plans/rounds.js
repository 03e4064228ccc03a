// What the parts of the plan page share: the rounds, the chosen van and the selected stops.
// A stop is known by its key and a van by its name, as a move changes the numbers of both.

import { byId } from "../page.js";

export const desk = { lanes: [], stops: new Map(), drawing: null, day: null, van: null, depot: "", selected: new Set() };

const listeners = { rounds: [], van: [], depot: [], selection: [], zoom: [] };

export function on(event, listener) {
  listeners[event].push(listener);
}

function tell(event, ...details) {
  for (const listener of listeners[event]) listener(...details);
}

// The plan's addresses and its count of edits. The first move makes them those of a draft.
export function plan() {
  return byId("plan").dataset;
}

export function keyOf({ box, collection }) {
  return JSON.stringify([box, Number(collection)]);
}

export function laneOf(van) {
  return desk.lanes.find((lane) => lane.van === van);
}

export function setRounds({ drawing, lanes, day }) {
  lanes.forEach((lane, index) => {
    Object.assign(lane, { number: index + 1, colour: drawing.routes[index].colour });
    lane.stops.forEach((stop, at) => Object.assign(stop, { lane, number: at + 1, key: keyOf(stop) }));
  });
  const stops = new Map(lanes.flatMap((lane) => lane.stops.map((stop) => [stop.key, stop])));
  Object.assign(desk, { drawing, lanes, day, stops });
  if (!laneOf(desk.van)) desk.van = null;
  if (!lanes.some(isOfDepot)) desk.depot = "";
  tell("rounds");
}

export function chooseVan(van) {
  const chosen = laneOf(van) ? van : null;
  if (chosen === desk.van) return;
  desk.van = chosen;
  tell("van");
}

// Whether the lane's depot is the chosen one, if any is.
export function isOfDepot(lane) {
  return !desk.depot || lane?.depot === desk.depot;
}

export function chooseDepot(depot) {
  Object.assign(desk, { depot, van: null });
  tell("van");
  tell("depot");
}

// `source` names the part that was used, which need not bring the stops into view.
export function select(keys, source) {
  desk.selected = new Set(keys);
  tell("selection", source);
}

export function toggle(keys, source) {
  const rest = [...desk.selected].filter((key) => !keys.includes(key));
  select(keys.every((key) => desk.selected.has(key)) ? rest : [...rest, ...keys], source);
}

export function zoomTo(key) {
  if (desk.stops.has(key)) tell("zoom", desk.stops.get(key));
}

// The selected stops in the order of the rounds. A box that is in no round is not among them.
export function selectedStops() {
  return [...desk.stops.values()].filter((stop) => desk.selected.has(stop.key));
}

export function selectedKeys() {
  return [...new Set([...selectedStops().map((stop) => stop.key), ...desk.selected])];
}

// The keys of the stops that the van makes without driving on.
export function haltOf({ lane: { stops }, number }) {
  let [first, end] = [number - 1, number];
  while (first > 0 && !stops[first].drive) first--;
  while (end < stops.length && !stops[end].drive) end++;
  return stops.slice(first, end).map((stop) => stop.key);
}

export function adds(event) {
  return event.ctrlKey || event.metaKey;
}
