// The stops, pickups, depots and legend of a plan. Users' text only ever enters as text nodes.

const CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">' +
  "OpenStreetMap</a> contributors";
const PICKUPS_FROM_ZOOM = 17;
// Pixels. A stop closer than this to a numbered one stays a dot, so that the lines show.
const NUMBER_SPACING = { overview: 46, close: 20 };
const NARROW_SCREEN = 700;
const LEGEND_WIDTH = 290;

function showPlan(map, tiles) {
  const plan = JSON.parse(document.getElementById("plan").textContent);
  const [south, west, north, east] = plan.bounds;
  const wide = map.getSize().x >= NARROW_SCREEN;
  const besideLegend = [wide ? LEGEND_WIDTH : 10, 10];
  L.Popup.mergeOptions({ maxHeight: 320, autoPanPaddingBottomRight: besideLegend });
  map.options.zoomSnap = 0.25; // To fill the window. Later zooms are whole, and so sharper.
  map.fitBounds([[south, west], [north, east]], {
    maxZoom: 18,
    animate: false,
    paddingTopLeft: [10, 10],
    paddingBottomRight: besideLegend,
  });
  map.options.zoomSnap = 1;

  for (const route of plan.routes) {
    route.shown = true;
    route.spots = spotsOf(route.stops.map((stop, index) => ({ ...stop, number: index + 1 })));
    route.dots = L.layerGroup(route.spots.map((spot) => dot(map, route, spot))).addTo(map);
  }
  const roads = roadLayer(plan.roads, { attribution: CREDIT, maxZoom: 20, zIndex: 2 }).addTo(map);
  const lines = routeLayer(plan.routes, plan.drivingSide, { maxZoom: 20, zIndex: 3 }).addTo(map);
  const details = L.layerGroup().addTo(map);
  const drawDetails = () => drawInView(map, plan, details);
  map.on("moveend", drawDetails);
  drawDetails();

  for (const depot of plan.depots) {
    const content = () => element("div", "", element("b", "", depot.name), paragraph("Depot"));
    pin(map, depot.at, element("span", "depot", "D"), depot.name, content, 2000).addTo(map);
  }
  for (const spot of spotsOf(plan.noCollection)) {
    const face = element("span", "unserved closed", "–");
    pin(map, spot[0].at, face, spot[0].reason, () => unservedCard(spot), -1000).addTo(map);
  }
  for (const site of plan.otherSites) {
    const title = `Site not chosen for ${boxTitle(site)}`;
    const content = () => element("div", "", element("b", "", title), paragraph(site.text));
    pin(map, site.at, element("span", "site", "?"), title, content, -500).addTo(map);
  }
  for (const spot of spotsOf(plan.unserved)) {
    const face = element("span", "unserved", "!");
    pin(map, spot[0].at, face, "Not served", () => unservedCard(spot), 1000).addTo(map);
  }

  const showRoutes = (routes, shown) => {
    for (const route of routes) {
      route.shown = shown;
      if (shown) route.dots.addTo(map);
      else route.dots.remove();
    }
    map.closePopup();
    lines.redraw();
    drawDetails();
  };
  const showTiles = (shown) => {
    if (shown) tiles.addTo(map);
    else tiles.remove();
  };
  if (tiles) tiles.on("tileload", () => roads.setOpacity(0.3)).on("remove", () => roads.setOpacity(1));
  addLegend(map, plan, wide, showRoutes, tiles && showTiles);
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function paragraph(text) {
  return element("p", "", text);
}

function coloured(made, colour) {
  made.style.setProperty("--van", colour);
  return made;
}

function count(number, one, many) {
  return `${number} ${number === 1 ? one : many}`;
}

// Boxes on one spot share a marker.
function spotsOf(boxes) {
  const spots = new Map();
  for (const box of boxes) {
    const key = box.at.map((degrees) => degrees.toFixed(5)).join();
    if (!spots.has(key)) spots.set(key, []);
    spots.get(key).push(box);
  }
  return [...spots.values()];
}

// The popup belongs to the map, so it outlives the markers, which are remade on every move.
function pin(map, at, face, title, content, zIndexOffset = 0) {
  const icon = L.divIcon({ html: face, className: "pin", iconSize: [22, 22] });
  const open = () => map.openPopup(content(), at);
  return L.marker(at, { icon, title, zIndexOffset, autoPanOnFocus: false })
    .on("click", open)
    .on("keypress", (event) => event.originalEvent.key === "Enter" && open());
}

function dot(map, route, spot) {
  const style = { radius: 4, color: "#fff", weight: 1, fillColor: route.colour, fillOpacity: 1 };
  return L.circleMarker(spot[0].at, { ...style, bubblingMouseEvents: false }).on("click", () =>
    map.openPopup(stopCard(route, spot), spot[0].at),
  );
}

// Only what is in view gets a marker, which keeps thousands of stops smooth.
function drawInView(map, { routes, drivingSide }, layer) {
  layer.clearLayers();
  const view = map.getBounds().pad(0.1);
  const close = map.getZoom() >= PICKUPS_FROM_ZOOM;
  const spacing = close ? NUMBER_SPACING.close : NUMBER_SPACING.overview;
  const numbered = [];
  for (const route of routes.filter((route) => route.shown)) {
    for (const spot of route.spots.filter((spot) => view.contains(spot[0].at))) {
      if (close) drawPickups(map, route, spot, drivingSide, layer);
      const point = map.project(spot[0].at);
      if (numbered.some((other) => other.distanceTo(point) < spacing)) continue;
      numbered.push(point);
      const face = coloured(element("span", close ? "stop raised" : "stop", numbers(spot)), route.colour);
      const title = spot[0].name || spot[0].box;
      pin(map, spot[0].at, face, title, () => stopCard(route, spot), 500).addTo(layer);
    }
  }
}

function numbers(spot) {
  const all = spot.map((stop) => stop.number);
  const inSequence = all.length > 1 && all.at(-1) - all[0] === all.length - 1;
  return inSequence ? `${all[0]}–${all.at(-1)}` : all.join(",");
}

function drawPickups(map, route, spot, drivingSide, layer) {
  const key = (pickup) => `${pickup.at} ${pickup.bearing}`;
  const chosen = new Map(spot.map((stop) => [key(stop.pickup), stop.pickup]));
  const all = new Map([...spot.flatMap((stop) => stop.unused).map((p) => [key(p), p]), ...chosen]);
  for (const [name, pickup] of all) {
    const used = chosen.has(name);
    const colour = used ? route.colour : "#77746d";
    const walk = { color: colour, weight: used ? 3 : 1.5, dashArray: "1 5", interactive: false };
    L.polyline([pickup.at, spot[0].at], walk).addTo(layer);
    const face = coloured(element("span", used ? "pickup" : "pickup unused", "↑"), colour);
    // Each stands in its own lane, or the two directions of a street would hide each other.
    const inLane = drivingSide === "left" ? -7 : 7;
    face.style.transform = `rotate(${pickup.bearing}deg) translateX(${inLane}px)`;
    const title = `${used ? "Pickup" : "Unused pickup"}: ${describePickup(pickup)}`;
    pin(map, pickup.at, face, title, () => paragraph(title), used ? 200 : 0).addTo(layer);
  }
}

function describePickup({ street, kerb, walk }) {
  const side = kerb ? `box on the ${kerb}` : "side of the street unknown";
  return `${street || "Unnamed road"}, ${side}, ${walk} walk`;
}

function boxTitle({ box, name }) {
  return name ? `${name} (${box})` : `Box ${box}`;
}

function stopCard(route, spot) {
  const when = (stop) => (stop.posted ? `${stop.time}, posted ${stop.posted}` : stop.time);
  const entries = spot.map((stop) =>
    element(
      "section",
      "",
      element("b", "", boxTitle(stop)),
      paragraph(`${route.van}, stop ${stop.number}, at ${when(stop)}`),
      paragraph(describePickup(stop.pickup) + (stop.crossesStreet ? " across the street" : "")),
    ),
  );
  return element("div", "", ...entries);
}

function unservedCard(spot) {
  const entry = (box) =>
    element("section", "", element("b", "", boxTitle(box)), paragraph(`Not served: ${box.reason}`));
  return element("div", "", ...spot.map(entry));
}

function toggle(onChange, ...children) {
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: true });
  box.addEventListener("change", () => onChange(box.checked));
  return element("label", "", box, ...children);
}

function vanToggle(route, showRoutes) {
  const minutes = Math.round(route.seconds / 60);
  const figures = [
    count(route.stops.length, "stop", "stops"),
    route.distance,
    minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`,
  ];
  const text = element("span", "van", route.van, element("small", "", figures.join(" · ")));
  return coloured(toggle((shown) => showRoutes([route], shown), text), route.colour);
}

function unservedList(map, boxes) {
  const entries = boxes.map((box) => {
    const link = element("button", "", boxTitle(box), element("small", "", box.reason));
    link.addEventListener("click", () => {
      map.setView(box.at, PICKUPS_FROM_ZOOM, { animate: false });
      map.openPopup(unservedCard([box]), box.at);
    });
    return link;
  });
  const summary = element("summary", "", `${count(boxes.length, "box", "boxes")} not served`);
  return Object.assign(element("details", "missed", summary, ...entries), { open: boxes.length < 4 });
}

function symbolKey(hasSites) {
  const entry = (className, face, meaning) =>
    element("p", "", element("span", "pin", element("span", className, face)), meaning);
  return element(
    "div",
    "key",
    entry("depot", "D", "Depot"),
    entry("stop", "1", "Box, in order of emptying"),
    entry("pickup", "↑", "Where the van stands (zoom in)"),
    entry("pickup unused", "↑", "Unused pickup"),
    entry("walk", "", "Walk from van to box"),
    entry("unserved", "!", "Box not served"),
    hasSites ? entry("site", "?", "Site not chosen") : "",
  );
}

function addLegend(map, plan, open, showRoutes, showTiles) {
  const { served, unserved } = plan.boxes;
  const total = count(served + unserved, "box", "boxes");
  const legend = element("details", "legend", element("summary", "", `${served} of ${total} served`));
  legend.open = open;
  const vans = plan.routes.map((route) => vanToggle(route, showRoutes));
  const showAll = (shown) => {
    for (const van of vans) van.control.checked = shown;
    showRoutes(plan.routes, shown);
  };
  if (vans.length > 2) legend.append(toggle(showAll, "All vans"));
  legend.append(...vans);
  if (plan.unusedVans.length) legend.append(paragraph(`Not used: ${plan.unusedVans.join(", ")}`));
  if (plan.unserved.length) legend.append(unservedList(map, plan.unserved));
  if (plan.noCollection.length) {
    const boxes = count(plan.noCollection.length, "box", "boxes");
    legend.append(paragraph(`${plan.noCollection[0].reason}: ${boxes}, in grey`));
  }
  legend.append(symbolKey(plan.otherSites.length > 0));
  if (showTiles) legend.append(toggle(showTiles, "Background map"));
  L.DomEvent.disableClickPropagation(legend).disableScrollPropagation(legend);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
}
