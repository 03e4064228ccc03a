// The map of what each box costs. A box that is chosen there or in the list is shown in both.

import { Places, colour, config, dot, openMap, showFault } from "../maps/map.js";
import { ask, count, element, embedded } from "../page.js";

const map = openMap();
const [boxes, floors] = [embedded("prices"), embedded("floors")];
const rows = document.querySelectorAll("[data-box]");
const outline = { color: colour("ink"), weight: 1 };
const dots = new Map();

function card(box) {
  const money = box.week_cost.toLocaleString("en-GB", { minimumFractionDigits: 2 });
  const name = box.pk ? element("a", { href: `${config.boxes}?box=${box.pk}` }, box.box) : box.box;
  const lines = [
    `It costs ${money} a week.`,
    box.fills && `It is found ${Math.round(100 * box.mean_fill)}% full on average.`,
    box.homes_near !== null && `It is needed by ${count(box.homes_needing, "home", "homes")}.`,
  ];
  const paragraphs = [lines.filter(Boolean).join(" "), ...box.remarks].map((text) => element("p", {}, text));
  return element("div", {}, element("strong", {}, name), ` ${box.address || box.name}`, ...paragraphs);
}

function mark(box, isChosen) {
  for (const id of [box.box, ...(box.with_neighbours?.boxes ?? [])]) {
    dots.get(id).setStyle({ weight: isChosen ? 3 : outline.weight });
  }
  for (const row of rows) row.classList.toggle("chosen", isChosen && row.dataset.box === box.box);
}

// The dearest are drawn last, so that they lie on top.
for (const box of boxes.toReversed()) {
  const shade = floors.filter((floor) => box.week_cost >= floor).length;
  const radius = (boxes.length > 1000 ? 3 : 5) + 1.5 * shade;
  const marker = dot([box.lat, box.lon], colour(`shade-${shade}`), { ...outline, radius, kind: box.kind });
  marker.bindPopup(() => card(box)).addTo(map);
  marker.on({ popupopen: () => mark(box, true), popupclose: () => mark(box, false) });
  dots.set(box.box, marker);
}
if (boxes.length) {
  map.fitBounds(boxes.map((box) => [box.lat, box.lon]), { padding: [24, 24], maxZoom: 16, animate: false });
}

for (const row of rows) {
  row.querySelector("button").addEventListener("click", () => {
    const marker = dots.get(row.dataset.box);
    map.setView(marker.getLatLng(), Math.max(map.getZoom(), 15), { animate: false });
    marker.openPopup();
    map.getContainer().scrollIntoView({ block: "nearest" });
  });
}

const places = await ask(config.places);
if (places.boxes) new Places(map).drawOthers(places);
else showFault(places.error);
