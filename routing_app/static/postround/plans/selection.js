// The panel below the list: what is selected, and the form that moves or pins it.

import { byId, count, isTyping } from "../page.js";
import { move, pin, previewIn } from "./editing.js";
import { rowOf } from "./list.js";
import { desk, on, select, selectedKeys, selectedStops } from "./rounds.js";

const form = byId("move"); // A viewer has none.
const preview = form && previewIn(byId("effect"));

const titleOf = (lane) => desk.drawing.routes[lane.number - 1].title;

function target() {
  const { van, place } = form.elements;
  return place.validity.valid ? { van: van.value, place: place.value } : null;
}

function describe(keys, stops) {
  const [first] = stops;
  if (!first) return [keys.length > 1 ? count(keys.length, "box", "boxes") : `Box ${JSON.parse(keys[0])[0]}`, "In no round"];
  if (keys.length > 1) {
    const byVan = desk.lanes.map((lane) => [titleOf(lane), stops.filter((stop) => stop.lane === lane).length]);
    return [count(keys.length, "stop", "stops"), byVan.flatMap(([van, size]) => (size ? `${size} of ${van}` : [])).join(", ")];
  }
  const details = [...(rowOf(first.key)?.querySelectorAll("small") ?? [])].map((part) => part.textContent);
  return [first.place, [`${titleOf(first.lane)}, stop ${first.number} at ${first.time}`, ...details].filter(Boolean).join(" · ")];
}

function show() {
  const [keys, stops] = [selectedKeys(), selectedStops()];
  byId("selection").hidden = !keys.length;
  preview?.(keys, null);
  if (!keys.length) return;
  [byId("selected-title").textContent, byId("selected-details").textContent] = describe(keys, stops);
  if (!form) return;
  if (stops.length) form.elements.van.value = stops[0].lane.van;
  else preview(keys, target());
  form.elements.place.value = "";
  byId("pins").hidden = stops.length < keys.length;
  for (const button of byId("pins").querySelectorAll("button")) {
    button.ariaPressed = String(stops.every((stop) => stop.pin === button.dataset.pin));
  }
}

function clear() {
  const [first] = selectedKeys();
  if (byId("selection").contains(document.activeElement)) rowOf(first)?.focus({ preventScroll: true });
  select([]);
}

on("selection", (source) => source !== "drag" && show()); // It would cover the place to drop at.
on("rounds", show);
byId("unselect").addEventListener("click", clear);
document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || !desk.selected.size || event.target.closest("#finder, .plan-menu[open]")) return;
  if (event.key === "Escape") clear();
  if (event.key === "m" && form && !isTyping(event) && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    form.elements.van.focus();
  }
});

if (form) {
  form.addEventListener("input", (event) => {
    // A stop's number in one round means nothing in another.
    if (event.target.name === "van") form.elements.place.value = "";
    preview(selectedKeys(), target());
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    preview([], null);
    move(selectedKeys(), target());
  });
  byId("pins").addEventListener("click", ({ target: { dataset } }) => "pin" in dataset && pin(selectedKeys(), dataset.pin));
}
