// The saved map: a plan on the streets that its page holds, with a legend.

import { boxTitle, card, coloured, leftOutEntry, node } from "./cards.js";
import { addStreetMap } from "./layers.js";
import { CORNER_ZOOM, drawPlan } from "./plan.js";
import { decodeLayers } from "./shapes.js";

const NARROW_SCREEN = 700;
const LEGEND_WIDTH = 335;

// folium's own script calls this once it has made the map.
window.showPlan = (map, tiles) => {
  const plan = JSON.parse(document.getElementById("plan").textContent);
  const wide = map.getSize().x >= NARROW_SCREEN;
  const besideLegend = [wide ? LEGEND_WIDTH : 20, 20];
  L.Popup.mergeOptions({ autoPanPaddingBottomRight: besideLegend });
  map.options.zoomSnap = 0.25;
  const fitting = { maxZoom: 18, animate: false, paddingTopLeft: [20, 20], paddingBottomRight: besideLegend };
  map.fitBounds([plan.bounds.slice(0, 2), plan.bounds.slice(2)], fitting);
  const layers = decodeLayers(plan.layers);
  addStreetMap(map, () => layers, tiles);

  const legend = legendOf(map, plan, drawPlan(map, plan));
  legend.open = wide;
  if (tiles) legend.append(toggle((shown) => (shown ? tiles.addTo(map) : tiles.remove()), "Background map"));
  L.DomEvent.disableClickPropagation(legend).disableScrollPropagation(legend);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
};

function count(number, one, many) {
  return `${number} ${number === 1 ? one : many}`;
}

function toggle(onChange, ...children) {
  const box = Object.assign(node("input", ""), { type: "checkbox", checked: true });
  box.addEventListener("change", () => onChange(box.checked));
  return node("label", "", box, ...children);
}

function legendOf(map, plan, view) {
  const { served, unserved } = plan.boxes;
  const total = count(served + unserved, "box", "boxes");
  const legend = node("details", "legend", node("summary", "", `${served} of ${total} served`));
  legend.append(...vanSwitches(map, plan.routes, view));
  if (plan.unusedVans.length) legend.append(node("p", "", `Not used: ${plan.unusedVans.join(", ")}`));
  if (plan.unserved.length) legend.append(unservedList(map, plan.unserved));
  for (const reason of new Set(plan.noCollection.map((box) => box.reason))) {
    const boxes = count(plan.noCollection.filter((box) => box.reason === reason).length, "box", "boxes");
    legend.append(node("p", "", `${reason}: ${boxes}, in grey`));
  }
  legend.append(symbolKey(plan));
  return legend;
}

function vanSwitches(map, routes, view) {
  const show = () => {
    map.closePopup();
    view.showVans((van) => switches[van - 1].control.checked);
  };
  const showAll = (shown) => {
    for (const one of switches) one.control.checked = shown;
    show();
  };
  const choose = (van) => {
    buttons.forEach((button, at) => (button.ariaPressed = String(at + 1 === van)));
    view.chooseVan(van);
  };
  const switches = routes.map((route) => toggle(show, node("span", "van", route.title, node("small", "", route.figures))));
  const buttons = routes.map((route, at) =>
    Object.assign(node("button", "", "Focus"), {
      ariaLabel: `Focus on ${route.title}`,
      ariaPressed: "false",
      hidden: routes.length < 2,
      onclick: () => choose(view.chosen === at + 1 ? null : at + 1),
    }),
  );
  const rows = routes.map((route, at) => coloured(node("div", "round", switches[at], buttons[at]), route.colour));
  return routes.length > 2 ? [toggle(showAll, "All vans"), ...rows] : rows;
}

function unservedList(map, boxes) {
  const entries = boxes.map((box) => {
    const link = node("button", "", boxTitle(box), node("small", "", box.reason));
    link.addEventListener("click", () => {
      map.setView(box.at, CORNER_ZOOM, { animate: false });
      map.openPopup(card([leftOutEntry(box)]), box.at);
    });
    return link;
  });
  const summary = node("summary", "", `${count(boxes.length, "box", "boxes")} not served`);
  return Object.assign(node("details", "missed", summary, ...entries), { open: boxes.length < 4 });
}

function symbolKey({ depots, routes, otherSites }) {
  const entry = (className, face, meaning) =>
    node("p", "", node("span", "plan-mark", node("span", className, face)), meaning);
  const has = (kind) => routes.some((route) => route.halts.some((halt) => halt.kind === kind));
  return node(
    "div",
    "key",
    entry("is-depot", "D", "Depot"),
    depots.some((depot) => depot.isMailCentre) ? entry("is-depot", "M", "Mail centre") : "",
    routes.some((route) => route.calls.length) ? entry("", "↻", "Calls there during a round") : "",
    entry("is-stop", "1", "Box, in order of emptying"),
    has("counter") ? entry("is-stop is-counter", "2", "Counter") : "",
    has("customer") ? entry("is-stop is-customer", "3", "Customer") : "",
    entry("is-pickup", "↑", "Where the van stands (zoom in)"),
    entry("is-pickup is-unused", "↑", "Unused pickup"),
    entry("is-walk", "", "Walk from van to box"),
    entry("is-unserved", "!", "Box not served"),
    otherSites.length ? entry("is-site", "?", "Site not chosen") : "",
  );
}
