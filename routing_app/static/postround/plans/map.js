// The map of a plan's rounds. roadLayer and routeLayer come from the saved map's lines.js.

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const CLOSE_ZOOM = 17;
const NUMBER_SPACING = 24; // Pixels. A stop nearer than this to a numbered one stays a dot.
const MOST_NUMBERS = 250;

// Calls onPick(van, stop) when a stop is clicked. Vans and stops count from 1.
export function planMap(element, plan, onPick) {
  const [south, west, north, east] = plan.bounds;
  const map = L.map(element, { preferCanvas: true, maxZoom: 20, zoomSnap: 0.25 });
  map.fitBounds([[south, west], [north, east]], { padding: [16, 16], maxZoom: 18 });
  map.attributionControl.setPrefix(false).addAttribution(CREDIT);
  const miles = element.dataset.units === "miles";
  L.control.scale({ metric: !miles, imperial: miles }).addTo(map);
  if (element.dataset.tiles) {
    const options = { maxZoom: 20, maxNativeZoom: 19, referrerPolicy: "origin" };
    L.tileLayer(element.dataset.tiles, options).addTo(map);
  }

  plan.routes.forEach((route, index) => {
    route.shown = true;
    route.stops.forEach((stop, at) => Object.assign(stop, { route, van: index + 1, number: at + 1 }));
    route.dots = L.layerGroup(route.stops.map((stop) => dot(stop, onPick))).addTo(map);
  });
  const opacity = element.dataset.tiles ? 0.4 : 1;
  roadLayer(plan.roads, { maxZoom: 20, zIndex: 2, opacity }).addTo(map);
  const lines = routeLayer(plan.routes, plan.drivingSide, { maxZoom: 20, zIndex: 3 }).addTo(map);
  for (const depot of plan.depots) {
    marker(depot.at, face("D", "is-depot"), depot.name).bindPopup(text(depot.name)).addTo(map);
  }

  let chosen;
  const details = L.layerGroup().addTo(map);
  const drawDetails = () => drawInView(map, details, plan, chosen, onPick);
  map.on("moveend", drawDetails);
  drawDetails();

  return {
    showVans(isShown) {
      plan.routes.forEach((route, index) => {
        route.shown = isShown(index + 1);
        if (route.shown) route.dots.addTo(map);
        else route.dots.remove();
      });
      lines.redraw();
      drawDetails();
    },
    choose(van, number) {
      chosen = plan.routes[van - 1]?.stops[number - 1];
      if (chosen) map.panInside(chosen.at, { padding: [50, 50], animate: false });
      drawDetails();
    },
    goTo(at, label) {
      map.setView(at, CLOSE_ZOOM, { animate: false }).openPopup(text(label), at);
    },
  };
}

// Leaflet treats a string as HTML, so users' text goes in as an element's content.
function text(content) {
  return Object.assign(document.createElement("span"), { textContent: content });
}

function face(content, className, colour) {
  const made = Object.assign(text(content), { className });
  if (colour) made.style.setProperty("--van", colour);
  return made;
}

function marker(at, html, title, zIndexOffset = 0) {
  const icon = L.divIcon({ html, className: "plan-marker", iconSize: [22, 22] });
  // The stop list is the way in for the keyboard.
  return L.marker(at, { icon, title, zIndexOffset, keyboard: false });
}

function dot(stop, onPick) {
  const style = { radius: 4, color: "#fff", weight: 1, fillColor: stop.route.colour, fillOpacity: 1 };
  return L.circleMarker(stop.at, style).on("click", () => onPick(stop.van, stop.number));
}

// Only what is in view, and has room, gets a marker. That keeps thousands of stops smooth.
function drawInView(map, layer, plan, chosen, onPick) {
  layer.clearLayers();
  const view = map.getBounds().pad(0.05);
  const stops = plan.routes.flatMap((route) => (route.shown ? route.stops : []));
  const inView = stops.filter((stop) => stop !== chosen && view.contains(stop.at));
  const numbered = inView.length > MOST_NUMBERS ? [] : inView;
  const taken = [];
  for (const stop of chosen?.route.shown ? [chosen, ...numbered] : numbered) {
    const point = map.project(stop.at);
    if (taken.some((other) => other.distanceTo(point) < NUMBER_SPACING)) continue;
    taken.push(point);
    const { colour, van } = stop.route;
    const title = `${van}, stop ${stop.number} at ${stop.time}: ${stop.name || stop.box}`;
    const number = face(stop.number, stop === chosen ? "is-chosen" : "", colour);
    marker(stop.at, number, title, stop === chosen ? 1000 : 100)
      .on("click", () => onPick(stop.van, stop.number))
      .addTo(layer);
    const walk = { color: colour, weight: 3, dashArray: "1 5", interactive: false };
    if (map.getZoom() >= CLOSE_ZOOM) L.polyline([stop.pickup.at, stop.at], walk).addTo(layer);
  }
  const leftOut = [[plan.unserved, "!", "is-missed"], [plan.noCollection, "–", ""]];
  for (const [boxes, sign, className] of leftOut) {
    for (const box of boxes.filter((box) => view.contains(box.at)).slice(0, MOST_NUMBERS)) {
      const title = `${box.name || box.box}: ${box.reason}`;
      marker(box.at, face(sign, className), title)
        .on("click", () => map.openPopup(text(title), box.at))
        .addTo(layer);
    }
  }
}
