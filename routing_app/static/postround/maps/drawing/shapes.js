// The server's encoded shapes, and the view in which they are painted.

// Web Mercator, as pixels at zoom 0.
function worldPoint(lat, lon) {
  const up = Math.log(Math.tan(Math.PI / 4 + (lat * Math.PI) / 360));
  return [((lon + 180) / 360) * 256, (1 - up / Math.PI) * 128];
}

// An encoded polyline as x, y, x, y... at zoom 0, with its bounds.
export function decodeShape(text) {
  const shape = { points: [], left: 256, top: 256, right: 0, bottom: 0 };
  const units = [0, 0];
  let axis = 0, bits = 0, shift = 0;
  for (let at = 0; at < text.length; at++) {
    const chunk = text.charCodeAt(at) - 63;
    bits |= (chunk & 31) << shift;
    shift += 5;
    if (chunk >= 32) continue;
    units[axis] += bits & 1 ? ~(bits >> 1) : bits >> 1;
    if (axis === 1) {
      const [x, y] = worldPoint(units[0] / 1e6, units[1] / 1e6);
      shape.points.push(x, y);
      shape.left = Math.min(shape.left, x);
      shape.right = Math.max(shape.right, x);
      shape.top = Math.min(shape.top, y);
      shape.bottom = Math.max(shape.bottom, y);
    }
    axis = 1 - axis;
    bits = shift = 0;
  }
  return shape;
}

export function decodeLayers(layers) {
  return layers.map(({ look, from, shapes, names }) => ({
    look,
    from,
    shapes: shapes.map((text, at) => Object.assign(decodeShape(text), { text, name: names?.[at] })),
  }));
}

const REACH = 40; // Pixels. A wide road shows from this far outside a view.

// A rectangle of the map at one zoom. `left` and `top` are in that zoom's pixels.
export class View {
  constructor(zoom, left, top, width, height) {
    Object.assign(this, { zoom, left, top, width, height, scale: 2 ** zoom });
  }

  point([lat, lon]) {
    const [x, y] = worldPoint(lat, lon);
    return [x * this.scale - this.left, y * this.scale - this.top];
  }

  // A shape's points as [x, y], without those that are less than `step` from the one before.
  pixels({ points }, step = 0.7) {
    const kept = [];
    let lastX = Infinity, lastY = Infinity;
    for (let at = 0; at < points.length; at += 2) {
      const x = points[at] * this.scale - this.left;
      const y = points[at + 1] * this.scale - this.top;
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < step && at < points.length - 2) continue;
      kept.push([(lastX = x), (lastY = y)]);
    }
    return kept;
  }

  shows({ left, top, right, bottom }) {
    const { scale } = this;
    return this.touches(
      [left * scale - this.left, top * scale - this.top],
      [right * scale - this.left, bottom * scale - this.top],
    );
  }

  // Whether the rectangle between two points is in or near the view.
  touches(one, other) {
    return (
      Math.max(one[0], other[0]) > -REACH && Math.min(one[0], other[0]) < this.width + REACH &&
      Math.max(one[1], other[1]) > -REACH && Math.min(one[1], other[1]) < this.height + REACH
    );
  }

  // What shows of decoded layers, as { kind, marks, shapes } for each look. Tiles repeat shapes.
  gather(layers) {
    const looks = new Map();
    for (const { look, from, shapes } of layers) {
      if (from > this.zoom) continue;
      if (!looks.has(look)) looks.set(look, new Map());
      const found = looks.get(look);
      for (const shape of shapes) if (this.shows(shape)) found.set(shape.text, shape);
    }
    return [...looks].map(([look, found]) => {
      const [kind, ...marks] = look.split(" ");
      return { kind, marks, shapes: [...found.values()] };
    });
  }

  // A clear pen that paints this view on the canvas, with `density` dots to a pixel.
  pen(canvas, density) {
    canvas.width = Math.round(this.width * density);
    canvas.height = Math.round(this.height * density);
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / this.width, canvas.height / this.height);
    pen.lineJoin = pen.lineCap = "round";
    return pen;
  }

  // Adds to a path those parts of a line that are in view. Close up, the rest is slow to dash.
  trace(path, points) {
    let joined = false;
    for (let at = 1; at < points.length; at++) {
      const shown = this.touches(points[at - 1], points[at]);
      if (shown && !joined) path.moveTo(points[at - 1][0], points[at - 1][1]);
      if (shown) path.lineTo(points[at][0], points[at][1]);
      joined = shown;
    }
    return path;
  }

  // Yields [x, y, angle] in view, every `apart` pixels along a line.
  *marks(points, apart, first = apart / 2) {
    let next = first;
    for (let at = 1; at < points.length; at++) {
      const [x, y] = points[at - 1];
      const [across, down] = [points[at][0] - x, points[at][1] - y];
      const length = Math.hypot(across, down);
      for (; next < length; next += apart) {
        const mark = [x + (across * next) / length, y + (down * next) / length];
        if (this.touches(mark, mark)) yield [...mark, Math.atan2(down, across)];
      }
      next -= length;
    }
  }
}

export function lengthOf(points) {
  let length = 0;
  for (let at = 1; at < points.length; at++) length += gap(points[at - 1], points[at]);
  return length;
}

export function gap(one, other) {
  return Math.hypot(one[0] - other[0], one[1] - other[1]);
}

export function strokePath(pen, path, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
  pen.stroke(path);
  pen.setLineDash([]);
}

// Calls paint() with the origin at [x, y], turned by `angle`.
export function turned(pen, [x, y, angle], paint) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  paint();
  pen.restore();
}
