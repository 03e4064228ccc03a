// The two functions of the released lines.js. They take the "roads" and "routes" of drawing.json.

import { paintGround } from "./ground.js";
import { paintLabels } from "./labels.js";
import { PaintedLayer } from "./layers.js";
import { paintRounds } from "./rounds.js";
import { decodeLayers, decodeShape } from "./shapes.js";

const RANKS = [["primary", 0], ["tertiary", 0], ["street", 12], ["service", 15]];

window.roadLayer = (streets, options) => {
  const layers = decodeLayers(
    streets.map(([rank, name, shapes]) => {
      const [look, from] = RANKS[rank];
      return { look, from, shapes, names: shapes.map(() => name) };
    }),
  );
  const paint = (pen, view) => [paintGround, paintLabels].forEach((one) => one(pen, view, view.gather(layers)));
  return new PaintedLayer(paint, { pane: "tilePane", ...options });
};

// Draws the routes whose `shown` is set. Call redraw() after changing that.
window.routeLayer = (routes, drivingSide, options) => {
  const rounds = routes.map(({ line, colour }) => ({ shapes: [decodeShape(line)], colour }));
  const paint = (pen, view) => paintRounds(pen, view, rounds.filter((_, at) => routes[at].shown), { drivingSide });
  return new PaintedLayer(paint, { pane: "tilePane", ...options });
};
