// The one way to draw a plan on a Leaflet map, in the app and in the saved map.

import { boxTitle, callWords, card, coloured, leftOutEntry, node, pickupWords, stopEntry } from "./cards.js";
import { PaintedLayer, paneAt, stopMark } from "./layers.js";
import { laneOffset, paintRounds } from "./rounds.js";
import { decodeShape } from "./shapes.js";

export const CORNER_ZOOM = 17; // From here on, pickups and walks show.
const UNDER_NAMES_FROM_ZOOM = 16;
// Pixels. A halt that is nearer than this to a numbered one stays a dot, so that the lines show.
const NUMBERS_APART = { all: 42, oneVan: 23 };
const MOST_MARKERS = 250; // Of one kind in view. More shows more, and slows each move of the map.
const MOST_CALLS_SHOWN = 4;
const HEIGHTS = { closed: -2000, site: -1000, pickup: 0, stop: 1000, unserved: 2000, selected: 3000, depot: 9000 };

// `drawing` is from plan_drawing() in Python. Vans and stops count from 1.
// options.onPick(stops, event) gets the stops of a halt that is clicked; without it, a popup opens.
export function drawPlan(map, drawing, options = {}) {
  return new PlanView(map, drawing, options);
}

class PlanView {
  constructor(map, drawing, { onPick, dashed }) {
    Object.assign(this, { map, onPick, dashed, chosen: null, isShown: () => true, selected: new Set() });
    this.routes = [];
    this.lines = new PaintedLayer((pen, view) => this.paintLines(pen, view), { pane: paneAt(map, "rounds", 390) });
    this.dots = L.layerGroup();
    this.markers = L.layerGroup();
    this.whole = L.layerGroup([this.lines, this.dots, this.markers]);
    this.update(drawing);
    this.whole.addTo(map);
    map.on("moveend", this.drawMarkers, this);
  }

  update(drawing) {
    this.drawing = drawing;
    this.routes = drawing.routes.map((route, index) => {
      const van = index + 1;
      const stops = route.stops.map((stop, at) => ({ ...stop, van, number: at + 1 }));
      const halts = route.halts.map((halt) => ({ ...halt, stops: halt.numbers.map((number) => stops[number - 1]) }));
      return { ...route, number: van, stops, halts, shapes: [decodeShape(route.line)] };
    });
    this.redraw();
  }

  // Dims the other vans. Null brings them back.
  chooseVan(van) {
    this.chosen = Number(van) || null;
    this.redraw();
  }

  showVans(isShown) {
    this.isShown = isShown;
    this.redraw();
  }

  // Rings these stops, each given as { van, number }.
  select(stops) {
    this.selected = new Set(stops.map(({ van, number }) => `${van} ${number}`));
    this.drawMarkers();
  }

  // Shows the rounds that are on show, or one van's round. `options` are those of Leaflet's fitBounds.
  fit(van, options) {
    const route = this.routes[van - 1];
    const shown = this.shown().map((one) => one.bounds);
    const around = () => [Math.min, Math.min, Math.max, Math.max].map((most, side) => most(...shown.map((one) => one[side])));
    const edges = route?.bounds ?? (shown.length && shown.length < this.routes.length ? around() : this.drawing.bounds);
    const how = { padding: [24, 24], maxZoom: 18, animate: false, ...options };
    if (edges) this.map.fitBounds([edges.slice(0, 2), edges.slice(2)], how);
  }

  goTo(van, number) {
    const stop = this.routes[van - 1]?.stops[number - 1];
    if (stop) this.map.setView(stop.at, Math.max(this.map.getZoom(), CORNER_ZOOM), { animate: false });
  }

  stopsWithin(bounds) {
    return this.shown().flatMap((route) => route.stops.filter((stop) => bounds.contains(stop.at)));
  }

  remove() {
    this.map.off("moveend", this.drawMarkers, this);
    this.whole.remove();
  }

  // The chosen van comes last, and so lies on top.
  shown() {
    const hasChoice = this.routes[this.chosen - 1] && this.isShown(this.chosen);
    return this.routes
      .filter((route) => this.isShown(route.number))
      .map((route) => ({ ...route, dimmed: Boolean(hasChoice) && route.number !== this.chosen }))
      .sort((one, other) => other.dimmed - one.dimmed);
  }

  redraw() {
    this.lines.redraw();
    this.dots.clearLayers();
    for (const route of this.shown()) {
      const opacity = route.dimmed ? 0.4 : 1;
      const style = { radius: 4.5, color: "#fff", weight: 1.2, fillColor: route.colour, opacity, fillOpacity: opacity };
      for (const halt of route.halts) {
        const dot = stopMark(halt.at, halt.kind, { ...style, bubblingMouseEvents: false });
        dot.on("click", (event) => this.pick(route, halt, event)).addTo(this.dots);
      }
    }
    this.drawMarkers();
  }

  paintLines(pen, view) {
    // From afar, street names would cut the thin lines. Close up, the lines would hide the names.
    paneAt(this.map, "rounds", view.zoom < UNDER_NAMES_FROM_ZOOM ? 390 : 350);
    paintRounds(pen, view, this.shown(), { drivingSide: this.drawing.drivingSide, dashed: this.dashed });
  }

  pick(route, halt, event) {
    if (this.onPick) this.onPick(halt.stops, event);
    else this.map.openPopup(card(halt.stops.map((stop) => stopEntry(route, stop))), halt.at);
  }

  // Only what is in view, and has room, gets a marker. That keeps thousands of stops smooth.
  drawMarkers() {
    const { drawing } = this;
    this.markers.clearLayers();
    const view = this.map.getBounds().pad(0.1);
    const inView = (places) => places.filter((place) => view.contains(place.at));
    const covered = drawing.depots.flatMap((depot) => this.drawDepot(depot));
    for (const [kind, sign, boxes] of [["unserved", "!", drawing.unserved], ["closed", "–", drawing.noCollection]]) {
      for (const spot of spotsOf(inView(boxes)).slice(0, MOST_MARKERS)) {
        const title = `${boxTitle(spot[0])}: ${spot[0].reason}`;
        this.mark(kind, spot[0].at, node("span", `is-${kind}`, sign), title, spot.map((box) => leftOutEntry(box, kind === "unserved")));
      }
    }
    for (const site of inView(drawing.otherSites).slice(0, MOST_MARKERS)) {
      const title = `Site not chosen for ${boxTitle(site)}`;
      this.mark("site", site.at, node("span", "is-site", "?"), title, [[title, site.text]]);
    }
    const isSelected = (halt) => halt.stops.some(({ van, number }) => this.selected.has(`${van} ${number}`));
    const halts = this.shown().flatMap((route) =>
      inView(route.halts).map((halt) => ({ route, halt, selected: isSelected(halt) })),
    );
    const wanted = halts.filter(({ route, selected }) => selected || !route.dimmed);
    this.drawHalts(wanted.sort((one, other) => other.selected - one.selected), wanted.length < halts.length, covered);
  }

  drawHalts(halts, hasChoice, covered) {
    const { map } = this;
    const close = map.getZoom() >= CORNER_ZOOM;
    const apart = close || hasChoice ? NUMBERS_APART.oneVan : NUMBERS_APART.all;
    const taken = [];
    const isClear = (point) => covered.every((other) => other.distanceTo(point) >= NUMBERS_APART.oneVan);
    const isFree = (point) => isClear(point) && taken.every((other) => other.distanceTo(point) >= apart);
    const crowded = halts.length > 4 * MOST_MARKERS;
    for (const { route, halt, selected } of halts) {
      if (taken.length > MOST_MARKERS || (crowded && !selected)) break;
      if (close) this.drawPickups(route, halt);
      // Close up, a number would cover its own pickup, so it stands to one side. So it does of a depot.
      const point = map.project(halt.at);
      const sides = close || !isClear(point) ? sidesOf(halt) : [[0, 0]];
      const shift = sides.find((side) => isFree(point.add(side))) ?? (selected && sides[0]);
      if (!shift) continue;
      taken.push(point.add(shift));
      const face = coloured(node("span", `is-stop is-${halt.kind}${selected ? " is-chosen" : ""}`, halt.label), route.colour);
      const [first] = halt.stops;
      const title = `${route.title}, stop ${halt.label} at ${first.time}: ${first.address || first.name || first.box}`;
      this.mark(selected ? "selected" : "stop", halt.at, face, title, (event) => this.pick(route, halt, event), shift);
    }
  }

  drawPickups(route, { at, stops }) {
    const key = (pickup) => `${pickup.at} ${pickup.bearing}`;
    const used = new Map(stops.map(({ pickup }) => [key(pickup), pickup]));
    const all = new Map([...stops.flatMap((stop) => stop.unused).map((pickup) => [key(pickup), pickup]), ...used]);
    const offset = laneOffset(this.map.getZoom(), this.drawing.drivingSide);
    for (const [name, pickup] of all) {
      const isUsed = used.has(name);
      const colour = isUsed ? route.colour : "#77746d";
      const walk = { color: colour, weight: isUsed ? 3 : 1.5, dashArray: "1 5", interactive: false };
      L.polyline([pickup.at, at], walk).addTo(this.markers);
      const face = coloured(node("span", isUsed ? "is-pickup" : "is-pickup is-unused", "↑"), colour);
      face.style.transform = `rotate(${pickup.bearing}deg) translateX(${offset}px)`;
      const title = isUsed ? "Pickup" : "Unused pickup";
      const words = pickupWords(pickup);
      this.mark(isUsed ? "pickup" : "site", pickup.at, face, `${title}: ${words}`, [[title, words]]);
    }
  }

  // Returns the points that its marker covers, in pixels.
  drawDepot({ name, at, isMailCentre }) {
    const callers = this.shown()
      .map((route) => ({ route, calls: route.calls.filter((call) => call.depot === name) }))
      .filter(({ route, calls }) => calls.length && !route.dimmed);
    const tags = callers
      .slice(0, MOST_CALLS_SHOWN)
      .map(({ route, calls }) => coloured(node("i", "", `↻${calls.length}`), route.colour));
    if (callers.length > tags.length) tags.push(node("i", "", "…"));
    const face = node("span", "is-depot", isMailCentre ? "M" : "D", node("span", "is-calls", ...tags));
    const lines = callers.flatMap(({ route, calls }) => calls.map((call) => callWords(route, call)));
    this.mark("depot", at, face, [name, ...lines].join(". "), [[name, isMailCentre ? "Mail centre" : "Depot", ...lines]]);
    const point = this.map.project(at);
    return tags.length ? [point, point.subtract([0, 20])] : [point];
  }

  // `action` is a function, or a card's entries. That popup is the map's, and outlives the marker.
  mark(kind, at, face, title, action, [across, down] = [0, 0]) {
    const act = Array.isArray(action) ? () => this.map.openPopup(card(action), at) : action;
    const icon = L.divIcon({ html: face, className: "plan-mark", iconSize: [22, 22], iconAnchor: [11 - across, 11 - down] });
    // A page that handles picks has a list of stops, which is a better way in for the keyboard.
    L.marker(at, { icon, title, zIndexOffset: HEIGHTS[kind], keyboard: !this.onPick, autoPanOnFocus: false })
      .on("click", act)
      .on("keypress", (event) => event.originalEvent.key === "Enter" && act(event))
      .addTo(this.markers);
  }
}

// Pixel shifts for a halt's number, starting with the one that leads away from its road.
function sidesOf({ stops: [{ pickup }] }) {
  const away = pickup.bearing + (pickup.kerb === "left" ? -90 : 90);
  return [0, 60, -60, 120, -120, 180].map((turn) => {
    const angle = ((away + turn) * Math.PI) / 180;
    return [Math.round(24 * Math.sin(angle)), Math.round(-24 * Math.cos(angle))];
  });
}

function spotsOf(boxes) {
  const spots = new Map();
  for (const box of boxes) {
    const key = box.at.map((degrees) => degrees.toFixed(5)).join();
    spots.set(key, [...(spots.get(key) ?? []), box]);
  }
  return [...spots.values()];
}
