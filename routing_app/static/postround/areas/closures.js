// Closing a road by clicking it, or several blocks by clicking their two ends.

import { Places, colour, config, openMap } from "../maps/map.js";
import { ask, byId, count, element } from "../page.js";

const form = byId("closure");
let start = null; // The first end, while the other is being chosen.

if (config) {
  const map = openMap();
  new Places(map).load();
  if (form) {
    byId("map").classList.add("picking");
    map.on("click", (event) => offerToClose(map, event.latlng));
  }
}

async function offerToClose(map, point) {
  const clicked = `${point.lat.toFixed(6)}, ${point.lng.toFixed(6)}`;
  const ends = { position: start?.position ?? clicked, to: start ? clicked : "" };
  start?.line.remove();
  start = null;
  const road = await ask(`${form.dataset.road}?${new URLSearchParams(ends)}`);
  const popup = L.popup().setLatLng(point);
  if (road.error) return popup.setContent(element("span", {}, road.error)).openOn(map);
  form.elements.position.value = ends.position;
  form.elements.to.value = ends.to;
  const draw = () =>
    L.polyline(road.blocks, { color: colour("unsure"), weight: 8, interactive: false }).addTo(map);
  const extend = () => {
    start = { position: ends.position, line: draw() };
    popup.setContent(element("span", {}, "Click the other end of the closure."));
  };
  const blocks = road.blocks.length > 1 ? `, ${count(road.blocks.length, "block", "blocks")}` : "";
  const choices = element(
    "div",
    { className: "actions" },
    button(`Close ${road.street || "this road"}${blocks}`, () => form.requestSubmit(), "primary"),
    button("More blocks", extend),
    button("Give dates", () => form.elements.first_date.focus()),
  );
  const line = draw();
  popup.setContent(choices).openOn(map).on("remove", () => line.remove());
}

function button(label, action, kind = "") {
  const onclick = (event) => {
    event.stopPropagation(); // Once it has left the popup, the map would take it as its own.
    action();
  };
  return element("button", { className: `button small ${kind}`, onclick }, label);
}
