// Paints the street map's areas and lines.

import { lengthOf, strokePath, turned } from "./shapes.js";
import { AREAS, CASED_FROM_WIDTH, LINES, LINK_WIDTH, ONE_WAY, WIDTH_ZOOMS } from "./style.js";

const ONE_WAY_ARROW = new Path2D("M-6 -0.6H1V-2.8L6.5 0L1 2.8V0.6H-6z");
const BRIDGES_FROM_ZOOM = 14;
// A canvas is slow to paint one path of a whole city, and slow to paint each line alone.
const SHAPES_A_PATH = 40;

// `looks` come from view.gather().
export function paintGround(pen, view, looks) {
  for (const [kind, style] of Object.entries(AREAS)) {
    for (const look of looks) if (look.kind === kind) paintAreas(pen, view, look.shapes, style);
  }
  const lines = Object.keys(LINES).flatMap((kind) =>
    looks.filter((look) => look.kind === kind).map((look) => traced(view, look)),
  );
  lines.sort((one, other) => other.marks.includes("link") - one.marks.includes("link"));
  const levelOf = ({ marks }) =>
    marks.includes("tunnel") ? -1 : +(marks.includes("bridge") && view.zoom >= BRIDGES_FROM_ZOOM);
  for (const level of [-1, 0, 1]) {
    paintLines(pen, lines.filter((line) => levelOf(line) === level), level);
  }
  if (view.zoom >= ONE_WAY.from) paintOneWays(pen, view, lines);
}

// One path holds them all, so that holes are holes, and tiles meet with no seam.
function paintAreas(pen, view, shapes, { fill, edge }) {
  const path = new Path2D();
  for (const shape of shapes) {
    const points = view.pixels(shape);
    path.moveTo(points[0][0], points[0][1]);
    for (const [x, y] of points) path.lineTo(x, y);
  }
  pen.fillStyle = fill;
  pen.fill(path);
  if (edge && view.zoom >= 16.5) strokePath(pen, path, edge, 0.7);
}

function traced(view, { kind, marks, shapes }) {
  const paths = [];
  shapes.forEach((shape, at) => {
    if (at % SHAPES_A_PATH === 0) paths.push(new Path2D());
    view.trace(paths[paths.length - 1], view.pixels(shape));
  });
  const width = widthAt(LINES[kind].widths, view.zoom) * (marks.includes("link") ? LINK_WIDTH : 1);
  return { ...LINES[kind], marks, shapes, paths, width };
}

function widthAt(widths, zoom) {
  const after = WIDTH_ZOOMS.findIndex((one, at) => at > 0 && (one >= zoom || at === widths.length - 1));
  const share = (zoom - WIDTH_ZOOMS[after - 1]) / (WIDTH_ZOOMS[after] - WIDTH_ZOOMS[after - 1]);
  return widths[after - 1] * (widths[after] / widths[after - 1]) ** share;
}

// All casings go first, so that streets of one level run into each other.
function paintLines(pen, lines, level) {
  const stroke = (line, ...how) => line.paths.forEach((path) => strokePath(pen, path, ...how));
  const isCased = (line) => line.casing && line.width >= CASED_FROM_WIDTH;
  pen.globalAlpha = level < 0 ? 0.5 : 1;
  pen.lineCap = level ? "butt" : "round";
  for (const line of lines.filter(isCased)) {
    const edges = Math.min(1 + line.width / 8, 2.2) + (level > 0 ? 1 : 0);
    stroke(line, line.casing, line.width + edges, level < 0 ? [5, 4] : []);
  }
  for (const line of lines) {
    pen.lineCap = line.dashes || line.sleepers || level < 0 ? "butt" : "round";
    stroke(line, isCased(line) ? line.colour : (line.thin ?? line.colour), line.width, line.dashes);
    if (line.sleepers && line.width > 1.9) stroke(line, line.sleepers, line.width - 1.2, [7, 7]);
  }
  Object.assign(pen, { globalAlpha: 1, lineCap: "round" });
}

function paintOneWays(pen, view, lines) {
  pen.fillStyle = ONE_WAY.colour;
  for (const line of lines) {
    if (!line.marks.includes("oneway") || line.marks.includes("tunnel") || line.width < 4) continue;
    for (const shape of line.shapes) {
      const points = view.pixels(shape);
      const length = lengthOf(points);
      if (length < 30) continue;
      for (const mark of view.marks(points, length / Math.ceil(length / ONE_WAY.apart))) {
        turned(pen, mark, () => pen.fill(ONE_WAY_ARROW));
      }
    }
  }
}
