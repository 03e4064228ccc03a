// Draws an area's roads, boxes and depots, and lets a click fill in a form's position.

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
// Later entries are drawn on top. A road takes the last style that matches its OSM class.
const ROAD_STYLES = [
  { classes: /./, color: "#cfcdc2", weight: 1.2 },
  { classes: /^(residential|unclassified|living_street)/, color: "#b9b7ab", weight: 2 },
  { classes: /^(secondary|tertiary)/, color: "#a3a296", weight: 2.6 },
  { classes: /^(motorway|trunk|primary)/, color: "#8e8f88", weight: 3.2 },
];

const element = document.getElementById("map");
if (element) start(JSON.parse(document.getElementById("map-config").textContent));

function start(config) {
  const [south, west, north, east] = config.extent;
  const map = L.map(element, { preferCanvas: true, maxZoom: 20, zoomSnap: 0.25 });
  map.fitBounds([[south, west], [north, east]]);
  map.attributionControl.setPrefix(false).addAttribution(CREDIT);
  if (config.tiles) L.tileLayer(config.tiles, { maxZoom: 20, maxNativeZoom: 19 }).addTo(map);
  if (config.picking) pickPosition(map, config);

  const places = L.featureGroup().addTo(map);
  const showPlaces = async () => drawPlaces(places, await load(config.places), config);
  const showRoads = async () => drawRoads(map, await load(config.roads));
  Promise.all([showPlaces(), showRoads()]).then(() => element.classList.add("ready"), showFault);

  // The box list polls until the pickups are found, and they decide the boxes' colours.
  document.addEventListener("htmx:afterSettle", (event) => {
    if (event.target.matches("#box-list:not([hx-get])")) showPlaces().catch(showFault);
  });
}

async function load(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response.json();
}

function showFault() {
  document.getElementById("map-fault").hidden = false;
}

function colour(name) {
  return getComputedStyle(element).getPropertyValue(`--${name}`);
}

// Leaflet treats a string as HTML, so users' text goes in as an element's content.
function text(content, tag = "span") {
  return Object.assign(document.createElement(tag), { textContent: content });
}

function drawRoads(map, linesByClass) {
  // A canvas of their own, under the markers, so that redrawing a marker leaves them alone.
  map.createPane("roads").style.zIndex = 300;
  const renderer = L.canvas({ pane: "roads" });
  const styleOf = (name) => ROAD_STYLES.findLast((style) => style.classes.test(name));
  for (const style of ROAD_STYLES) {
    const lines = Object.keys(linesByClass)
      .filter((name) => styleOf(name) === style)
      .flatMap((name) => linesByClass[name]);
    if (!lines.length) continue;
    const roads = L.polyline(lines, { color: style.color, renderer, interactive: false }).addTo(map);
    // Thin over a whole city, and nearer their true width close up, where the kerb matters.
    const setWidth = () => roads.setStyle({ weight: style.weight * 1.5 ** (map.getZoom() - 15) });
    map.on("zoomend", setWidth);
    setWidth();
  }
}

function drawPlaces(layer, { boxes, depots }, config) {
  const interactive = !config.picking;
  const isEdited = (kind, place) => config.picking === kind && config.editing === place.id;
  layer.clearLayers();
  for (const box of boxes.filter((box) => !isEdited("box", box))) {
    const fillColor = colour(box.no_pickup_reason ? "stranded" : box.unsure ? "unsure" : "box");
    const style = { radius: 6, color: "#fff", weight: 1.5, fillColor, fillOpacity: 1, interactive };
    const link = () =>
      Object.assign(text(`${box.ref} ${box.name}`, "a"), { href: `${config.boxes}${box.id}/` });
    L.circleMarker([box.lat, box.lon], style).bindPopup(link).addTo(layer);
  }
  for (const depot of depots.filter((depot) => !isEdited("depot", depot))) {
    const icon = L.divIcon({ className: "depot-marker", iconSize: [16, 16] });
    const options = { icon, interactive, keyboard: interactive, title: depot.name };
    L.marker([depot.lat, depot.lon], options).bindPopup(text(depot.name)).addTo(layer);
  }
}

function drawPickups(map, position, pickups) {
  const layer = L.layerGroup().addTo(map);
  const walk = { color: colour("pickup"), weight: 2, dashArray: "2 5", interactive: false };
  for (const pickup of pickups) {
    const arrow = Object.assign(document.createElement("div"), { className: "pickup-arrow" });
    arrow.style.rotate = `${pickup.bearing}deg`;
    const icon = L.divIcon({ html: arrow, className: "", iconSize: [18, 18] });
    L.polyline([position, [pickup.lat, pickup.lon]], walk).addTo(layer);
    L.marker([pickup.lat, pickup.lon], { icon, interactive: false, keyboard: false }).addTo(layer);
  }
  return layer;
}

function pickPosition(map, config) {
  const fields = [document.getElementById("id_lat"), document.getElementById("id_lon")];
  const icon = L.divIcon({ className: "pin", iconSize: [24, 24], iconAnchor: [12, 29] });
  const pin = L.marker([0, 0], { icon, draggable: true, keyboard: false, zIndexOffset: 1000 });
  let pickups;

  function typedPosition() {
    const [lat, lon] = fields.map((field) => Number(field.value.replace(",", ".") || NaN));
    return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lat, lon] : null;
  }

  function movePin() {
    pickups?.remove(); // They belong to the saved position.
    const position = typedPosition();
    if (position) pin.setLatLng(position).addTo(map);
    return position;
  }

  function fillIn({ lat, lng }) {
    [fields[0].value, fields[1].value] = [lat.toFixed(6), lng.toFixed(6)];
    movePin();
  }

  element.classList.add("picking");
  map.on("click", (event) => fillIn(event.latlng));
  pin.on("dragend", () => fillIn(pin.getLatLng()));
  for (const field of fields) field.addEventListener("change", movePin);
  const saved = movePin();
  if (saved && config.editing) {
    map.setView(saved, 18, { animate: false });
    pickups = drawPickups(map, saved, config.pickups);
  }
}
