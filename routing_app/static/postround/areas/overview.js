// The overview's map, which leads to the boxes screen.

import { Places, config, openMap } from "../maps/map.js";
import { element } from "../page.js";

if (config) {
  new Places(openMap(), {
    onBox: (box) => location.assign(`${config.boxes}?box=${box.id}`),
    onDepot: (depot, marker) => marker.bindPopup(element("span", {}, depot.name)).openPopup(),
  }).load();
}
