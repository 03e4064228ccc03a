// Drawing the rectangle to download or to clip a file to, with a click on each of two corners.

import { colour, config, openMap } from "../maps/map.js";
import { byId } from "../page.js";

const fields = ["south", "west", "north", "east"].map((edge) => byId(`id_${edge}`));
const details = byId("rectangle");
let map, shape, firstCorner;

function showMap() {
  byId("rectangle-map").hidden = !details.open;
  if (!details.open || !config || map) return;
  map = openMap();
  shape = L.rectangle([[0, 0], [0, 0]], { color: colour("box"), weight: 2, interactive: false });
  map.on("click", (event) => isDrawing() && addCorner(event.latlng));
  map.on("mousemove", (event) => firstCorner && shape.setBounds([firstCorner, event.latlng]));
  byId("draw").hidden = false;
  followFields();
}

function isDrawing() {
  return byId("draw").ariaPressed === "true";
}

function setDrawing(drawing) {
  firstCorner = null;
  byId("draw").ariaPressed = String(drawing);
  byId("map").classList.toggle("picking", drawing);
  byId("map-hint").textContent = drawing ? "Click one corner, then the opposite one." : "";
  followFields();
}

function addCorner(point) {
  if (!firstCorner) {
    firstCorner = point;
    return shape.setBounds([point, point]).addTo(map);
  }
  const bounds = map.wrapLatLngBounds([firstCorner, point]);
  const edges = [bounds.getSouth(), bounds.getWest(), bounds.getNorth(), bounds.getEast()];
  fields.forEach((field, at) => (field.value = edges[at].toFixed(5)));
  setDrawing(false);
}

function followFields() {
  if (!map) return;
  const edges = fields.map((field) => Number(field.value.replace(",", ".") || NaN));
  if (edges.every(Number.isFinite)) shape.setBounds([edges.slice(0, 2), edges.slice(2)]).addTo(map);
  else shape.remove();
}

details.addEventListener("toggle", showMap);
details.addEventListener("change", followFields);
byId("draw").addEventListener("click", () => setDrawing(!isDrawing()));
byId("clear").addEventListener("click", () => {
  for (const field of fields) field.value = "";
  followFields();
});
showMap();
