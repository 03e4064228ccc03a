// Writes names where there is room for them. On a canvas, no name can be taken for markup.

import { gap, lengthOf, turned } from "./shapes.js";
import { LABELS, TYPEFACE } from "./style.js";

const CELL = 5; // Pixels. Smaller packs names closer, and takes longer.
const SAME_NAME_APART = 320;
const TRY_EVERY = 24; // Pixels along a street.
const MOST_BEND = 3.5; // Pixels by which a street may stray from under its name.
const LONGEST_LINE = 18; // Letters, of a place's name.
const SHORT_WORDS = { Street: "St", Avenue: "Ave", Boulevard: "Blvd", Road: "Rd" };

// Which parts of a view are taken, as discs.
export class Room {
  constructor({ width, height }) {
    Object.assign(this, { width, height, across: Math.ceil(width / CELL) });
    this.cells = new Uint8Array(this.across * Math.ceil(height / CELL));
  }

  isFree([x, y], radius) {
    const inside = x >= radius && y >= radius && x + radius < this.width && y + radius < this.height;
    return inside && !this.someCell([x, y], radius, (cell) => this.cells[cell]);
  }

  take(point, radius) {
    this.someCell(point, radius, (cell) => void (this.cells[cell] = 1));
  }

  someCell([x, y], radius, test) {
    const span = (middle, most) =>
      [Math.max(middle - radius, 0), Math.min(middle + radius, most - 1)].map((edge) => Math.floor(edge / CELL));
    const [[left, right], [top, bottom]] = [span(x, this.width), span(y, this.height)];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) if (test(row * this.across + column)) return true;
    }
    return false;
  }

  // Takes the room for a line of text, and `spare` pixels around it, if that is free.
  claim([x, y, angle], width, height, spare) {
    const discs = [];
    const reach = Math.max(width - height, 0) / 2;
    const steps = Math.ceil((2 * reach) / height) || 1;
    for (let step = 0; step <= steps; step++) {
      const along = reach * ((2 * step) / steps - 1);
      discs.push([x + along * Math.cos(angle), y + along * Math.sin(angle)]);
    }
    if (!discs.every((disc) => this.isFree(disc, height / 2 - 1))) return false;
    for (const disc of discs) this.take(disc, height / 2 + spare);
    return true;
  }
}

// `looks` come from view.gather().
export function paintLabels(pen, view, looks, room = new Room(view)) {
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  const written = new Map(); // Where each name is.
  for (const [kind, style] of Object.entries(LABELS)) {
    if (view.zoom < (style.from ?? 0) || view.zoom >= (style.to ?? Infinity)) continue;
    const size = style.size + Math.min(Math.max(view.zoom - 16.5, 0), 2.5);
    pen.font = `${style.font ?? ""} ${size}px ${TYPEFACE}`;
    const named = looks
      .filter((look) => look.kind === kind && !look.marks.includes("tunnel"))
      .flatMap((look) => look.shapes.filter((shape) => shape.name))
      .map((shape) => ({ name: shape.name, points: view.pixels(shape) }))
      .map((one) => ({ ...one, length: lengthOf(one.points) }))
      .sort((one, other) => other.length - one.length || (one.name < other.name ? -1 : 1));
    for (const { name, points, length } of named) {
      if (!written.has(name)) written.set(name, []);
      const label = { pen, view, room, style, size, others: written.get(name) };
      if (style.along) writeAlong(label, shortened(name), points, length);
      else writeAt(label, style.capitals ? name.toUpperCase() : name, points[0]);
    }
  }
}

// As street signs have it: "Southwest 4th Avenue" is "SW 4th Ave".
function shortened(name) {
  return name
    .replace(/^(North|South)(east|west)(?= (?!(Street|Avenue|Road)$))/, (_, one, other) => one[0] + other[0].toUpperCase())
    .replace(/(\S )(Street|Avenue|Boulevard|Road)$/, (_, before, word) => before + SHORT_WORDS[word]);
}

function isRepeat({ others, style }, point) {
  return others.some((other) => gap(other, point) < (style.apart ?? SAME_NAME_APART));
}

function writeAt(label, name, [x, y]) {
  const { pen, room, style, size, others } = label;
  const lines = wrapped(name);
  const width = Math.max(...lines.map((line) => pen.measureText(line).width));
  const height = lines.length * (size + 1);
  const middle = style.square ? y + height / 2 + 6 : y;
  if (isRepeat(label, [x, y]) || !room.claim([x, middle, 0], width, height, style.room ?? 4)) return;
  others.push([x, y]);
  lines.forEach((line, at) => write(label, line, [x, middle + (at + 0.5) * (size + 1) - height / 2, 0]));
  if (!style.square) return;
  pen.fillStyle = style.colour;
  pen.fillRect(x - 3.5, y - 3.5, 7, 7);
}

function wrapped(name) {
  const lines = [];
  for (const word of name.split(" ")) {
    if (lines.length && lines[lines.length - 1].length + word.length < LONGEST_LINE) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// Names are straight, as letters set one by one would break scripts whose letters join.
function writeAlong(label, name, points, length) {
  const { pen, view, room, style, size, others } = label;
  // A name beside a round may be longer than the part of the street that is driven.
  const share = style.beside ? 0.4 : 0.9;
  if (length < name.length * 4 * share) return;
  const width = pen.measureText(name).width;
  const half = (width * share) / 2;
  const line = measured(points);
  const beside = style.beside && style.beside + 2 * Math.max(view.zoom - 15, 0); // Lanes widen close up.
  for (let turn = 0; ; turn++) {
    const fromMiddle = Math.ceil(turn / 2) * TRY_EVERY;
    if (fromMiddle + half > length / 2) return;
    const along = length / 2 + (turn % 2 ? fromMiddle : -fromMiddle);
    const middle = line(along);
    if (!view.touches(middle, middle) || isRepeat(label, middle)) continue;
    const spot = straightAt(line, along, half);
    const free = spot && sides(spot, beside).find((one) => room.claim(one, width, size, style.beside ? 1 : 5));
    if (!free) continue;
    others.push(middle);
    write(label, name, free);
  }
}

// A function from a distance along the line to the point there.
function measured(points) {
  const reached = [0];
  for (let at = 1; at < points.length; at++) reached.push(reached[at - 1] + gap(points[at - 1], points[at]));
  return (along) => {
    let [low, high] = [0, points.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (reached[middle] <= along) low = middle;
      else high = middle;
    }
    const share = (along - reached[low]) / (reached[high] - reached[low] || 1);
    return [0, 1].map((axis) => points[low][axis] + (points[high][axis] - points[low][axis]) * share);
  };
}

// The middle and the angle, never upside down, of a part of a line. Null if it bends too much.
function straightAt(line, along, half) {
  const samples = [-1, -0.5, 0, 0.5, 1].map((share) => line(along + share * half));
  const [first, last] = [samples[0], samples[4]];
  if (gap(first, last) < 1.8 * half) return null;
  const angle = Math.atan((last[1] - first[1]) / (last[0] - first[0]));
  const [x, y] = [0, 1].map((axis) => samples.reduce((sum, point) => sum + point[axis], 0) / 5);
  const strays = ([px, py]) => Math.abs((py - y) * Math.cos(angle) - (px - x) * Math.sin(angle)) > MOST_BEND;
  // Streets that run nearly north all read upwards.
  return samples.some(strays) ? null : [x, y, angle > 1.45 ? angle - Math.PI : angle];
}

function sides([x, y, angle], beside) {
  const offsets = beside ? [beside, -beside] : [0];
  return offsets.map((offset) => [x + offset * Math.sin(angle), y - offset * Math.cos(angle), angle]);
}

function write({ pen, style }, text, spot) {
  turned(pen, spot, () => {
    Object.assign(pen, { strokeStyle: style.halo ?? "#fff", lineWidth: 2.8, fillStyle: style.colour });
    pen.strokeText(text, 0, 0.5);
    pen.fillText(text, 0, 0.5);
  });
}
