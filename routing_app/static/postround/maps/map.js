// The area map: its streets, boxes, depots and closed roads.

import { ask, byId, element, embedded } from "../page.js";
import { showWhatIsFound } from "../search/on_map.js";
import { MAX_ZOOM, addStreetMap, stopMark } from "./drawing/layers.js";
import { Tiles } from "./tiles.js";

export const config = embedded("map-config");

// The map gets the class "ready" once its streets are drawn.
export function openMap(id = "map") {
  const map = L.map(id, { renderer: L.canvas({ tolerance: 4 }), maxZoom: MAX_ZOOM, zoomSnap: 0.25 });
  if (config.extent) map.fitBounds([config.extent.slice(0, 2), config.extent.slice(2)]);
  else map.setView([30, 0], 2);
  L.control.scale({ metric: config.units !== "miles", imperial: config.units === "miles" }).addTo(map);
  const outside = { maxZoom: MAX_ZOOM, maxNativeZoom: 19, referrerPolicy: "origin" };
  showStreets(map, config.tiles && L.tileLayer(config.tiles, outside).addTo(map));
  showWhatIsFound(map);
  return map;
}

function showStreets(map, outsideTiles) {
  const { classList } = map.getContainer();
  let lastError;
  const tiles = config.streetMap && new Tiles(config.streetMap, (error) => {
    if (error !== lastError) showFault((lastError = error));
    repaint();
    if (!tiles.waiting.size) classList.add("ready");
  });
  const repaint = addStreetMap(map, (view) => tiles?.layersIn(view) ?? [], outsideTiles);
  if (!tiles) classList.add("ready");
}

export function colour(name) {
  return getComputedStyle(byId("map")).getPropertyValue(`--${name}`);
}

export function showFault(message) {
  Object.assign(byId("map-fault") ?? {}, { hidden: !message, textContent: message });
}

export function dot(position, fillColor, { kind, hollow, ...options } = {}) {
  const style = { radius: 6, color: "#fff", weight: 1.5, fillColor, fillOpacity: 1 };
  if (hollow) Object.assign(style, { color: fillColor, weight: 2.5, fillColor: "#fff" });
  return stopMark(position, kind, { ...style, bubblingMouseEvents: false, ...options });
}

function kindOf(box) {
  if (!box.active) return "inactive";
  if ("no_pickup" in box.attention) return "stranded";
  return Object.keys(box.attention).some((mark) => mark !== "duplicate") ? "unsure" : "box";
}

// Draws what places.json holds. Without `onBox` and `onDepot`, clicks go through to the map.
export class Places {
  constructor(map, { onBox, onDepot } = {}) {
    Object.assign(this, { map, onBox, onDepot, dots: new Map() });
    this.others = L.layerGroup().addTo(map);
    const kinds = ["box", "unsure", "stranded", "inactive"];
    this.colours = Object.fromEntries(kinds.map((kind) => [kind, colour(kind)]));
  }

  async load() {
    const places = await ask(config.places);
    if (!places.boxes) return showFault(places.error);
    this.drawBoxes(places.boxes);
    this.drawOthers(places);
  }

  // A dot that is already right is left alone, which keeps thousands of them quick.
  drawBoxes(boxes, ticked = new Set()) {
    const old = this.dots;
    const radius = boxes.length > 1000 ? 4 : 6;
    this.dots = new Map();
    for (const box of boxes) {
      const look = [box.id, box.version, kindOf(box), ticked.has(box.id), radius].join();
      this.dots.set(look, old.get(look) ?? this.newDot(box, radius, ticked.has(box.id)));
      old.delete(look);
    }
    for (const marker of old.values()) marker.remove();
    for (const key of document.querySelectorAll("[data-key-of]")) {
      key.hidden = !boxes.some((box) => box.kind === key.dataset.keyOf || box[key.dataset.keyOf]);
    }
    for (const marker of this.dots.values()) if (marker.options.stranded) marker.bringToFront();
  }

  newDot(box, radius, ticked) {
    const outline = ticked ? { color: colour("ink"), weight: 3 } : {};
    const stranded = kindOf(box) === "stranded";
    const options = { radius: stranded ? 9 : radius, stranded, interactive: Boolean(this.onBox), ...outline };
    return dot([box.lat, box.lon], this.colours[kindOf(box)], { ...options, kind: box.kind, hollow: box.on_delivery })
      .bindTooltip(() => element("span", {}, `${box.ref} ${box.name}`))
      .on("click", (event) => this.onBox(box, event))
      .addTo(this.map);
  }

  drawOthers({ depots, mailCentres = [], closures }) {
    const interactive = Boolean(this.onDepot);
    this.others.clearLayers();
    for (const [title, ...at] of mailCentres) {
      const icon = L.divIcon({ className: "depot-marker", html: "M", iconSize: [22, 22] });
      L.marker(at, { icon, interactive: false, keyboard: false, title }).addTo(this.others);
    }
    for (const depot of depots) {
      const icon = L.divIcon({ className: "depot-marker", html: "D", iconSize: [22, 22] });
      const options = { icon, interactive, keyboard: interactive, title: depot.name };
      const marker = L.marker([depot.lat, depot.lon], options).addTo(this.others);
      marker.on("click", () => this.onDepot(depot, marker));
      marker.on("keypress", (event) => event.originalEvent.key === "Enter" && marker.fire("click"));
    }
    const closed = { color: colour("stranded"), weight: 6, dashArray: "8 5", lineCap: "butt" };
    for (const { points } of closures) {
      L.polyline(points, { ...closed, interactive: false }).addTo(this.others);
    }
    if (byId("closed-key")) byId("closed-key").hidden = !closures.length;
  }
}
