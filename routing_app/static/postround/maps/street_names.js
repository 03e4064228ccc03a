// Writes street names on a map that has no tiles, once it is close enough to read them.

import { ask, element } from "../page.js";

const FROM_ZOOM = 16.5;
const APART_PIXELS = 70;

export function nameStreets(map, url) {
  map.createPane("names").style.zIndex = 350;
  const labels = L.layerGroup().addTo(map);
  let loading;

  async function update() {
    if (map.getZoom() < FROM_ZOOM) return labels.clearLayers();
    const { pieces = [] } = await (loading ??= ask(url));
    labels.clearLayers();
    const chosen = [];
    for (const piece of inView(map, pieces).sort((one, other) => other.length - one.length)) {
      const clashes = (other) =>
        other.name === piece.name || other.middle.distanceTo(piece.middle) < APART_PIXELS;
      if (!chosen.some(clashes)) chosen.push(piece);
    }
    for (const { name, middle, angle } of chosen) {
      const html = element("span", { className: "street-name" }, name);
      html.style.rotate = `${angle}rad`;
      const icon = L.divIcon({ html, className: "", iconSize: [0, 0] });
      const options = { icon, pane: "names", interactive: false, keyboard: false };
      L.marker(map.layerPointToLatLng(middle), options).addTo(labels);
    }
  }

  map.on("moveend", update);
  update();
}

function inView(map, pieces) {
  const view = map.getBounds();
  return pieces
    .filter(([, lat, lon, endLat, endLon]) => view.contains([(lat + endLat) / 2, (lon + endLon) / 2]))
    .map(([name, lat, lon, endLat, endLon]) => {
      const [start, end] = [map.latLngToLayerPoint([lat, lon]), map.latLngToLayerPoint([endLat, endLon])];
      // From -90° to 90°, so that no name is upside down.
      const angle = Math.atan((end.y - start.y) / (end.x - start.x)) || 0;
      return { name, angle, middle: start.add(end).divideBy(2), length: start.distanceTo(end) };
    });
}
