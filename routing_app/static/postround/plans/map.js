// The map of the plan page: picking stops on it, one by one or with a rectangle.

import { drawPlan } from "../maps/drawing/plan.js";
import { openMap } from "../maps/map.js";
import { byId, element } from "../page.js";
import { adds, desk, isOfDepot, keyOf, laneOf, on, plan, select, selectedStops, toggle } from "./rounds.js";

const CLOSE_ZOOM = 17;

const map = openMap("plan-map");
const container = map.getContainer();
const lasso = byId("lasso");
let view;
let dimmedFor = null;

const keysOf = (stops) => stops.map(keyOf);
const chosenNumber = () => laneOf(desk.van)?.number ?? null;

function onPick(stops, { originalEvent }) {
  const change = adds(originalEvent) || originalEvent.shiftKey ? toggle : select;
  change(keysOf(stops), "map");
}

function fit() {
  view?.fit(chosenNumber(), { paddingTopLeft: [16, 48], paddingBottomRight: [16, 12] }); // Clear of the search.
}

function ring() {
  view.select(selectedStops().map(({ lane, number }) => ({ van: lane.number, number })));
}

function dim() {
  if (dimmedFor !== chosenNumber()) view.chooseVan((dimmedFor = chosenNumber()));
}

function showDepot() {
  view.showVans((number) => isOfDepot(desk.lanes[number - 1]));
  fit();
}

function redraw() {
  view.update(desk.drawing);
  dim();
  ring();
}

export function showPlace(at, words) {
  map.setView(at, Math.max(map.getZoom(), CLOSE_ZOOM), { animate: false }).openPopup(element("span", {}, words), at);
}

// With a van chosen, only its stops are taken.
function selectWithin(down) {
  const corner = map.mouseEventToLatLng(down);
  const rectangle = L.rectangle([corner, corner], { color: "#1b4fa8", weight: 2, interactive: false }).addTo(map);
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  const end = () => {
    listening.abort();
    rectangle.remove();
    setLasso(false);
  };
  listen("pointermove", (event) => rectangle.setBounds([corner, map.mouseEventToLatLng(event)]));
  listen("pointercancel", end);
  listen("pointerup", (up) => {
    end();
    if (Math.hypot(up.x - down.x, up.y - down.y) < 4) return; // A click, which picks one halt.
    const within = view.stopsWithin(rectangle.getBounds()).filter(({ van }) => van === (chosenNumber() ?? van));
    select([...(down.shiftKey ? desk.selected : []), ...keysOf(within)], "map");
  });
}

function setLasso(isOn) {
  lasso.ariaPressed = String(isOn);
  container.classList.toggle("is-selecting", isOn);
  map.dragging[isOn ? "disable" : "enable"]();
}

if (plan().move) {
  map.boxZoom.disable();
  lasso.addEventListener("click", () => setLasso(lasso.ariaPressed !== "true"));
  container.addEventListener("pointerdown", (event) => {
    const wanted = event.shiftKey || lasso.ariaPressed === "true";
    if (view && wanted && event.button === 0 && !event.target.closest(".leaflet-control")) selectWithin(event);
  });
}

byId("fit").addEventListener("click", fit);
new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(container);

// The search moves the map to the box. Its stops are selected, so that the list shows them too.
document.addEventListener("place-found", ({ detail }) => {
  const stops = [...desk.stops.values()].filter((stop) => detail.kind === "box" && stop.box === detail.ref);
  if (stops.length) select(stops.map((stop) => stop.key), "search");
});

on("rounds", () => {
  // Painting the rounds is slow, so the new cost and rules get a frame of their own first.
  if (view) return requestAnimationFrame(() => setTimeout(redraw));
  view = drawPlan(map, desk.drawing, { onPick });
  if (desk.depot) showDepot();
  dim();
  fit();
});
on("van", dim);
on("depot", showDepot);
on("selection", () => view && ring());
on("zoom", ({ lane, number }) => view.goTo(lane.number, number));
