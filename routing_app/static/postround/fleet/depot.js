// Placing a depot on its own page.

import { Places, config, openMap } from "../maps/map.js";
import { byId } from "../page.js";
import { Pin } from "../maps/pin.js";

if (config) {
  const map = openMap();
  const draggable = !byId("id_lat").matches(":disabled");
  const pin = new Pin(map, byId("depot"), { draggable });
  if (draggable) {
    byId("map").classList.add("picking");
    map.on("click", (event) => pin.moveTo(event.latlng));
  }
  if (pin.position) map.setView(pin.position, 17, { animate: false });
  new Places(map).load();
}
