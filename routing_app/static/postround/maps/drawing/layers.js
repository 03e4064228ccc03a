// Leaflet layers for the street map.

import { paintGround } from "./ground.js";
import { paintLabels } from "./labels.js";
import { View } from "./shapes.js";
import { LAND } from "./style.js";

export const MAX_ZOOM = 21;
const CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">' +
  "OpenStreetMap</a> contributors";
// Pixels painted beyond each edge. More lets a longer drag pass with no painting, and slows each.
const SPARE = 200;
// Milliseconds. Where painting takes longer than this, a drag does not stop for it until it pauses.
const QUICK_PAINT = 25;
const DRAG_PAUSE = 100;
const MOST_DOTS = 12e6; // Of one canvas. Phones refuse much more.

// One canvas that covers the map. A drag only slides it, and it is painted again at the exact zoom
// and the screen's own density, so it is sharp where tiles would be stretched.
export const PaintedLayer = L.SVGOverlay.extend({
  initialize(paint, options) {
    const canvas = Object.assign(document.createElement("canvas"), { ariaHidden: "true" });
    L.SVGOverlay.prototype.initialize.call(this, canvas, [[0, 0], [0, 0]], options);
    this.paint = paint;
  },

  onAdd(map) {
    L.SVGOverlay.prototype.onAdd.call(this, map);
    this.map = map;
    map.on("moveend drag", this.follow, this);
    this.redraw();
  },

  onRemove(map) {
    map.off("moveend drag", this.follow, this);
    clearTimeout(this.timer);
    this.map = null;
    L.SVGOverlay.prototype.onRemove.call(this, map);
  },

  follow(event) {
    const { map, view } = this;
    clearTimeout(this.timer);
    if (event?.type === "drag" && this.paintTime > QUICK_PAINT) {
      this.timer = setTimeout(() => this.follow(), DRAG_PAUSE);
      return;
    }
    if (view?.zoom !== map.getZoom() || !this.getBounds().contains(map.getBounds())) this.redraw();
  },

  redraw() {
    const { map } = this;
    if (!map) return this;
    const { min, max } = map.getPixelBounds();
    const [from, to] = [min.subtract([SPARE, SPARE]).round(), max.add([SPARE, SPARE]).round()];
    const view = (this.view = new View(map.getZoom(), from.x, from.y, to.x - from.x, to.y - from.y));
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_DOTS / view.width / view.height));
    const began = performance.now();
    this.paint(view.pen(this.getElement(), density), view);
    this.paintTime = performance.now() - began;
    return this.setBounds(L.latLngBounds(map.unproject(from), map.unproject(to)));
  },
});

// The corners of each kind's mark, for a dot of radius 1. A box has the dot itself.
const CORNERS = {
  counter: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  customer: [[0, -1.45], [1.45, 0], [0, 1.45], [-1.45, 0]],
};

const Cornered = L.CircleMarker.extend({
  _updatePath() {
    this._parts = [this.options.corners.map(([x, y]) => this._point.add([x * this._radius, y * this._radius]))];
    this._renderer._updatePoly(this, true);
  },
  _clickTolerance() {
    return L.CircleMarker.prototype._clickTolerance.call(this) + this._radius / 2;
  },
});

// A dot for a box, a square for a counter and a diamond for a customer.
export function stopMark(at, kind, style) {
  return CORNERS[kind] ? new Cornered(at, { ...style, corners: CORNERS[kind] }) : L.circleMarker(at, style);
}

export function paneAt(map, name, zIndex) {
  const pane = map.getPane(name) ?? map.createPane(name);
  Object.assign(pane.style, { zIndex, pointerEvents: "none" });
  return name;
}

// Adds the street map, and returns a function that paints it again. layersIn(view) gives decoded
// layers. Another server's `tiles` lie over it, so it still shows wherever they fail.
export function addStreetMap(map, layersIn, tiles) {
  map.getContainer().style.background = LAND;
  map.attributionControl.setPrefix(false).addAttribution(CREDIT);
  const layers = [[paintGround, "ground", 150], [paintLabels, "labels", 380]].map(([paint, pane, zIndex]) =>
    new PaintedLayer((pen, view) => paint(pen, view, view.gather(layersIn(view))), {
      pane: paneAt(map, pane, zIndex),
    }).addTo(map),
  );
  tiles?.on("tileload", () => layers[1].remove()).on("remove", () => layers[1].addTo(map));
  return () => layers.forEach((layer) => layer.redraw());
}
