// The map of coverage: the gaps and the boxes, and in a proposal those that go and are new.

import { Places, colour, config, dot, openMap, showFault } from "../maps/map.js";
import { ask, count, element, embedded } from "../page.js";

const map = openMap();
const gaps = embedded("gaps") || [];
const changes = embedded("changes") ?? [];

function label(marker, text) {
  return marker.bindTooltip(() => element("span", {}, text)).addTo(map);
}

for (const gap of gaps.toReversed()) {
  const homes = gap.without_box || gap.without_late_box;
  const fillColor = colour(gap.without_box ? "gap-homes" : "late-gap");
  const style = { radius: 55, stroke: false, fillColor, fillOpacity: Math.min(0.45 + homes / 60, 0.9) };
  const kind = gap.without_box ? "box" : "late box";
  label(L.circle([gap.lat, gap.lon], style), `${count(homes, "home", "homes")} with no ${kind} nearby`);
}

const places = await ask(config.places);
if (!places.boxes) showFault(places.error);
const active = embedded("staying") ?? places.boxes?.filter((box) => box.active) ?? [];
const staying = active.filter((box) => box.kind !== "customer");
const radius = staying.length > 300 ? 4 : 6;
for (const box of staying) label(dot([box.lat, box.lon], colour("box"), { radius, kind: box.kind }), box.ref);
for (const change of changes) {
  const [fill, options, verb] = change.change === "add"
    ? [colour("pickup"), { radius: radius + 2 }, "is new"]
    : ["#fff", { radius, color: colour("ink"), weight: 2.5 }, "goes"];
  label(dot([change.lat, change.lon], fill, options), `${change.id} ${verb}: ${change.address}`);
}
if (places.boxes) new Places(map).drawOthers(places);

const shown = [...gaps, ...staying, ...changes].map((one) => [one.lat, one.lon]);
if (shown.length) map.fitBounds(shown, { padding: [24, 24], maxZoom: 16, animate: false });
