// Roads and rounds, painted on canvas tiles: a city has too many lines for a layer each.

const TILE_SIZE = 256;
const TILE_MARGIN = 120; // Pixels. A label or an arrow may reach in from a neighbouring tile.
const ROAD_STYLES = [
  { colour: "#c9c3b4", metres: 14, thinnest: 2.2, fromZoom: 0 },
  { colour: "#d0ccc2", metres: 11, thinnest: 1.4, fromZoom: 0 },
  { colour: "#d9d7d1", metres: 8, thinnest: 0.7, fromZoom: 10 },
  { colour: "#e2e0db", metres: 4, thinnest: 0.5, fromZoom: 14 },
];
const LABELS_FROM_ZOOM = 16;
const ARROW_SPACING = 90;

// An encoded polyline as points at zoom 0, with their bounds.
function decodeLine(text) {
  const points = [];
  const units = [0, 0];
  let axis = 0, bits = 0, shift = 0;
  for (let at = 0; at < text.length; at++) {
    const chunk = text.charCodeAt(at) - 63;
    bits |= (chunk & 31) << shift;
    shift += 5;
    if (chunk >= 32) continue;
    units[axis] += bits & 1 ? ~(bits >> 1) : bits >> 1;
    if (axis === 1) {
      points.push(L.CRS.EPSG3857.latLngToPoint(L.latLng(units[0] / 1e6, units[1] / 1e6), 0));
    }
    axis = 1 - axis;
    bits = shift = 0;
  }
  return { points, bounds: L.bounds(points) };
}

// A layer whose tiles are drawn by paint(pen, tile).
function paintedLayer(paint, options) {
  const layer = L.gridLayer(options);
  layer.createTile = ({ x, y, z }) => {
    const canvas = document.createElement("canvas");
    const density = window.devicePixelRatio || 1;
    canvas.width = canvas.height = Math.round(TILE_SIZE * density);
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    pen.lineJoin = pen.lineCap = "round";
    const scale = 2 ** z;
    const corner = L.point(x, y).multiplyBy(TILE_SIZE);
    const reach = L.bounds(
      corner.subtract([TILE_MARGIN, TILE_MARGIN]).divideBy(scale),
      corner.add([TILE_SIZE + TILE_MARGIN, TILE_SIZE + TILE_MARGIN]).divideBy(scale),
    );
    paint(pen, {
      zoom: z,
      shows: (line) => line.points.length > 1 && reach.intersects(line.bounds),
      pixels: (line) => line.points.map((point) => point.multiplyBy(scale).subtract(corner)),
    });
    return canvas;
  };
  return layer;
}

function stroke(pen, points, colour, width) {
  pen.beginPath();
  for (const point of points) pen.lineTo(point.x, point.y);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

// Calls draw() with the origin at a share of the way from one point to another, facing along it.
function along(pen, from, to, share, draw) {
  pen.save();
  pen.translate(from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share);
  pen.rotate(Math.atan2(to.y - from.y, to.x - from.x));
  draw();
  pen.restore();
}

function roadLayer(streets, options) {
  const roads = streets.flatMap(([rank, name, lines]) =>
    lines.map((line) => ({ rank, name, ...decodeLine(line) })),
  );
  return paintedLayer((pen, tile) => {
    const pixelsPerMetre = 2 ** tile.zoom / 110000;
    const shown = roads.filter((r) => tile.zoom >= ROAD_STYLES[r.rank].fromZoom && tile.shows(r));
    for (const road of shown) {
      const { colour, metres, thinnest } = ROAD_STYLES[road.rank];
      stroke(pen, tile.pixels(road), colour, Math.max(thinnest, metres * pixelsPerMetre));
    }
    if (tile.zoom < LABELS_FROM_ZOOM) return;
    for (const road of shown) if (road.name) label(pen, road.name, tile.pixels(road));
  }, options);
}

// Writes a street's name beside each straight stretch that has room for it.
function label(pen, name, line) {
  const points = L.LineUtil.simplify(line, 3);
  pen.font = "11px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.fillStyle = "#66635c";
  const room = pen.measureText(name).width + 16;
  for (let at = 1; at < points.length; at++) {
    const [left, right] = [points[at - 1], points[at]].sort((a, b) => a.x - b.x);
    const length = left.distanceTo(right);
    const repeats = length < room ? 0 : Math.ceil(length / 500);
    for (let repeat = 0; repeat < repeats; repeat++) {
      along(pen, left, right, (repeat + 0.5) / repeats, () => pen.fillText(name, 0, -8));
    }
  }
}

// Draws the routes whose `shown` is set. Call redraw() after changing that.
function routeLayer(routes, drivingSide, options) {
  const lines = routes.map((route) => decodeLine(route.line));
  return paintedLayer((pen, tile) => {
    const width = tile.zoom < 13 ? 2 : tile.zoom < 16 ? 3 : 4;
    const offset = (drivingSide === "left" ? -0.75 : 0.75) * width;
    routes.forEach((route, index) => {
      if (!route.shown || !tile.shows(lines[index])) return;
      const points = inLane(tile.pixels(lines[index]), offset);
      stroke(pen, points, route.colour, width);
      arrows(pen, points, route.colour, width + 2);
    });
  }, options);
}

// Shifts a line to its right, so that the two directions of a street show side by side.
function inLane(points, offset) {
  const shifted = [];
  let from = points[0];
  for (const to of points) {
    const length = from.distanceTo(to);
    if (length < 3) continue;
    const shift = L.point(from.y - to.y, to.x - from.x).multiplyBy(offset / length);
    shifted.push(from.add(shift), to.add(shift));
    from = to;
  }
  return shifted;
}

function arrows(pen, points, colour, size) {
  const head = [L.point(size, 0), L.point(-size, size), L.point(-size / 2, 0), L.point(-size, -size)];
  const near = L.bounds([-size * 2, -size * 2], [TILE_SIZE + size * 2, TILE_SIZE + size * 2]);
  pen.fillStyle = colour;
  let next = ARROW_SPACING / 2;
  // The points come in pairs, one pair a stretch; the steps between pairs are only joints.
  for (let at = 1; at < points.length; at += 2) {
    const [from, to] = [points[at - 1], points[at]];
    const length = from.distanceTo(to);
    const visible = near.intersects(L.bounds(from, to));
    for (; next < length; next += ARROW_SPACING) {
      if (!visible) continue;
      along(pen, from, to, next / length, () => {
        stroke(pen, [...head, head[0]], "#fff", 2);
        pen.fill();
      });
    }
    next -= length;
  }
}
