// Paints rounds: each in its own lane, with arrows that show the way.

import { gap, strokePath, turned } from "./shapes.js";

const ARROWS_APART = 95;
const DIMMED = 0.22;

// A round is { shapes, colour } and may be `dimmed`. Later ones lie on top.
export function paintRounds(pen, view, rounds, { drivingSide, dashed }) {
  const width = Math.min(Math.max(2 + (view.zoom - 12) * 0.45, 2), 5);
  const size = width + 2;
  const head = new Path2D(`M${size} 0L${-size} ${size}L${-size / 2} 0L${-size} ${-size}z`);
  for (const { shapes, colour, dimmed } of rounds) {
    const lines = shapes
      .filter((shape) => view.shows(shape))
      .map((shape) => inLane(view.pixels(shape, 2.5), laneOffset(view.zoom, drivingSide)));
    const path = lines.reduce((whole, line) => view.trace(whole, line), new Path2D());
    Object.assign(pen, { globalAlpha: dimmed ? DIMMED : 1, fillStyle: colour });
    if (!dimmed && !dashed) strokePath(pen, path, "#fff", width + 1.6);
    strokePath(pen, path, colour, width, dashed ? [width, width * 2] : []);
    if (dimmed) continue;
    for (const mark of lines.flatMap((line) => [...view.marks(line, ARROWS_APART)])) {
      turned(pen, mark, () => {
        strokePath(pen, head, "#fff", 2);
        pen.fill(head);
      });
    }
  }
  pen.globalAlpha = 1;
}

// Pixels to the right of the middle of the road.
export function laneOffset(zoom, drivingSide) {
  return Math.max(1.5 * 1.2 ** (zoom - 12), 8 * 1.8 ** (zoom - 19)) * (drivingSide === "left" ? -1 : 1);
}

// Shifts a line to its right, so that the two directions of a street show side by side.
function inLane(points, offset) {
  const rights = points.slice(1).map((to, at) => {
    const [from, length] = [points[at], gap(points[at], to) || 1];
    return [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
  });
  return points.flatMap(([x, y], at) => {
    const [before, after] = [rights[at - 1] ?? rights[at], rights[at] ?? rights[at - 1]];
    if (!before) return [];
    const straightness = 1 + before[0] * after[0] + before[1] * after[1];
    // The two sides meet in one corner, unless the van all but turns round.
    const shifts = straightness < 0.5 ? [before, after] : [[0, 1].map((axis) => (before[axis] + after[axis]) / straightness)];
    return shifts.map(([across, down]) => [x + across * offset, y + down * offset]);
  });
}
