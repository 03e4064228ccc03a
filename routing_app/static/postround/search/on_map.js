// Takes a Leaflet map to what the search found, unless the page has dealt with it.

import { element } from "../page.js";

export function showWhatIsFound(map) {
  const ring = L.marker([0, 0], { icon: L.divIcon({ className: "found-ring", iconSize: [30, 30] }), interactive: false, keyboard: false });
  document.addEventListener("place-found", ({ detail, defaultPrevented }) => {
    ring.remove();
    if (defaultPrevented) return;
    const { bounds, lat, lon, label, stops } = detail;
    if (bounds) map.fitBounds([bounds.slice(0, 2), bounds.slice(2)], { padding: [60, 60], maxZoom: 18, animate: false });
    else map.setView([lat, lon], 18, { animate: false });
    const vans = stops.map(({ title, stop, time }) => element("div", {}, `${title}, stop ${stop} at ${time}`));
    const words = element("div", {}, element("strong", {}, label), ...vans);
    ring.unbindTooltip().setLatLng([lat, lon]).addTo(map);
    ring.bindTooltip(words, { permanent: true, direction: "top", offset: [0, -16] });
  });
  document.getElementById("find")?.addEventListener("input", () => ring.remove());
}
