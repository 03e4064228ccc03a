// The map of a proposal of posted times: which boxes move, which way and how far.

import { Places, colour, config, dot, openMap, showFault } from "../maps/map.js";
import { ask, element, embedded } from "../page.js";

const map = openMap();
const changes = embedded("changes");
const moved = changes.map((change) => {
  const hours = (change.new_seconds - change.old_seconds) / 3600;
  const text = `${change.address || change.id}: from ${change.old_time} to ${change.new_time}`;
  const radius = 4.5 + Math.min(Math.abs(hours), 8) / 2;
  return dot([change.lat, change.lon], colour(hours > 0 ? "box" : "unsure"), { radius })
    .bindTooltip(() => element("span", {}, text))
    .addTo(map);
});
if (moved.length) map.fitBounds(L.featureGroup(moved).getBounds(), { padding: [24, 24], maxZoom: 16 });

const places = await ask(config.places);
if (places.boxes) {
  const changed = new Set(changes.map((change) => change.id));
  for (const box of places.boxes.filter((one) => one.active && !changed.has(one.ref))) {
    dot([box.lat, box.lon], colour("inactive"), { radius: 3.5, interactive: false }).addTo(map).bringToBack();
  }
  new Places(map).drawOthers(places);
} else showFault(places.error);
