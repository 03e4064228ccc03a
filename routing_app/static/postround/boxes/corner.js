// One box's corner, close up: the box, each pickup with its heading, and the driver's walk.

import { colour, config } from "../maps/map.js";
import { element, embedded } from "../page.js";

const METRES_PER_YARD = 0.9144;
const CLOSEST_ZOOM = 20;
// A van that is nearer than this to its box is drawn just short of it, in its lane, so that both can be seen.
const CROWDED_METRES = 2.5;

export function walkInWords(metres) {
  return config.units === "miles" ? `${Math.round(metres / METRES_PER_YARD)} yd` : `${Math.round(metres)} m`;
}

// Unlike a pin, it covers nothing but the box's own spot.
export function boxIcon() {
  return L.divIcon({ className: "post-box", iconSize: [18, 18] });
}

export class Corner {
  constructor(map, { onSide }) {
    Object.assign(this, { map, onSide, layers: L.layerGroup().addTo(map) });
  }

  // From the open panel. `withBox` is for a panel that has no draggable box of its own.
  draw(withBox) {
    this.layers.clearLayers();
    const { sites = [], pickups = [], switchedOff = [], sides = [], depot } = embedded("drawing") ?? {};
    const standing = pickups.filter((one) => sites[one.site]);
    this.points = [...sites, ...standing, ...sides, ...(depot ? [depot] : [])].map((point) => L.latLng(point));
    if (withBox && sites.length) this.mark(sites[0], boxIcon());
    sites.slice(1).forEach((site, at) => this.mark(site, icon(element("div", { className: "site" }, at + 2), 20)));
    for (const marker of switchedOff) this.mark(marker, icon(van(marker), 34));
    for (const pickup of standing) {
      const walk = [sites[pickup.site], pickup];
      L.polyline(walk, { color: "#fff", weight: 7, interactive: false }).addTo(this.layers);
      L.polyline(walk, { color: colour("pickup"), weight: 3.5, dashArray: "1 6", interactive: false }).addTo(this.layers);
      this.mark(pickup, icon(van(pickup), 34));
    }
    sides.forEach((side, at) => {
      const number = icon(element("div", { className: "side-number" }, at + 1), 28);
      this.mark(side, number, { interactive: true }).on("click", () => this.onSide(at));
    });
  }

  // False if there is nothing to show.
  zoom() {
    if (!this.points.length) return false;
    // The search field lies over the top of the map.
    const padding = { paddingTopLeft: [70, 90], paddingBottomRight: [70, 60] };
    this.map.fitBounds(this.points, { ...padding, maxZoom: CLOSEST_ZOOM, animate: false });
    return true;
  }

  mark(position, icon, options) {
    return L.marker(position, { icon, interactive: false, keyboard: false, ...options }).addTo(this.layers);
  }
}

function icon(html, size) {
  return L.divIcon({ html, className: "", iconSize: [size, size] });
}

// Turned to its heading, with its label on the side away from the kerb. With no letter, it is off.
function van({ bearing, letter, kerb, walk_metres: metres }) {
  const made = element("div", { className: "stand" }, element("div", { className: `pickup-arrow${letter ? "" : " off"}` }));
  const [toKerb, crowded] = [kerb === "left" ? -1 : 1, metres < CROWDED_METRES];
  made.style.setProperty("--heading", `${bearing}deg`);
  made.style.setProperty("--aside", crowded ? `${toKerb * 6}px 30px` : "0");
  made.style.setProperty("--label", crowded ? `${toKerb * 46}px 44px` : `${-toKerb * 48}px`);
  if (letter) made.append(element("span", {}, element("span", {}, element("b", {}, letter), ` ${walkInWords(metres)}`)));
  return made;
}
