// Closing a road by clicking it.

import { Places, colour, config, openMap } from "../maps/map.js";
import { ask, byId, element } from "../page.js";

const form = byId("closure");

if (config) {
  const map = openMap();
  new Places(map).load();
  if (form) {
    byId("map").classList.add("picking");
    map.on("click", (event) => offerToClose(map, event.latlng));
  }
}

async function offerToClose(map, point) {
  const position = `${point.lat.toFixed(6)}, ${point.lng.toFixed(6)}`;
  const road = await ask(`${form.dataset.road}?${new URLSearchParams({ position })}`);
  const popup = L.popup().setLatLng(point);
  if (road.error) return popup.setContent(element("span", {}, road.error)).openOn(map);
  const close = () => {
    form.elements.position.value = position;
    form.requestSubmit();
  };
  const label = `Close ${road.street || "this road"}`;
  const button = element("button", { className: "button small primary", onclick: close }, label);
  const line = L.polyline(road.points, { color: colour("unsure"), weight: 8, interactive: false });
  popup.setContent(button).openOn(map).on("remove", () => line.remove());
  line.addTo(map);
}
