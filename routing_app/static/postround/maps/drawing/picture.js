// Paints a still map from routing_app/maps/pictures.py. It needs neither Leaflet nor a request.

import { paintGround } from "./ground.js";
import { Room, paintLabels } from "./labels.js";
import { laneOffset, paintRounds } from "./rounds.js";
import { View, decodeLayers, decodeShape, strokePath, turned } from "./shapes.js";
import { LABELS, LAND, TYPEFACE } from "./style.js";

const DENSITY = 3; // About 290 dots an inch on paper, and as fine as a phone's screen.
const INK = "#16181c";
const PALER = "rgb(255 255 255 / 25%)"; // It saves ink, and the round stands out in grey too.
const BADGE = 17; // Pixels high.
const VAN = new Path2D("M8 0L2 5.5H-7V-5.5H2z");

export function paintPicture(canvas, picture) {
  const view = new View(picture.zoom, picture.left, picture.top, picture.width, picture.height);
  const pen = view.pen(canvas, DENSITY);
  const looks = view.gather(decodeLayers(picture.layers));
  const rounds = (picture.rounds ?? [picture]).map(({ lines, colour }) => ({ shapes: lines.map(decodeShape), colour }));
  pen.fillStyle = LAND;
  pen.fillRect(0, 0, view.width, view.height);
  paintGround(pen, view, looks);
  pen.fillStyle = PALER;
  pen.fillRect(0, 0, view.width, view.height);
  paintRounds(pen, view, rounds, picture);

  const room = new Room(view);
  for (const closeUp of picture.closeUps ?? []) paintFrame(pen, view, room, closeUp);
  for (const halt of picture.halts) paintHalt(pen, view, room, halt, picture);
  // The depot has the first choice of room, and is painted last.
  const centres = new Set(picture.mailCentres?.map(String));
  const depots = picture.depots.map((at) => ({ at, label: centres.has(String(at)) ? "M" : "D", isDepot: true }));
  pen.font = `700 10.5px ${TYPEFACE}`;
  const badges = [...depots, ...picture.halts.filter((halt) => halt.label)].map((one) => placed(pen, view, room, one));

  const driven = new Set(looks.find((look) => look.kind === "driven")?.shapes.map((shape) => shape.name));
  const isOtherStreet = ({ kind }) => LABELS[kind]?.along && kind !== "driven" && kind !== "river";
  const keeps = (shape) => !picture.onlyDrivenNames && !driven.has(shape.name);
  const named = looks.map((look) => (isOtherStreet(look) ? { ...look, shapes: look.shapes.filter(keeps) } : look));
  paintLabels(pen, view, named, room);

  for (const { point, spot } of badges) strokePath(pen, new Path2D(`M${point}L${spot}`), INK, 1);
  pen.font = `700 10.5px ${TYPEFACE}`;
  for (const badge of badges.reverse()) paintBadge(pen, badge);
}

function paintFrame(pen, view, room, { letter, bounds: [south, west, north, east] }) {
  const [[left, top], [right, bottom]] = [view.point([north, west]), view.point([south, east])];
  strokePath(pen, new Path2D(`M${left} ${top}H${right}V${bottom}H${left}z`), INK, 1.2);
  const [x, y] = [Math.max(left, 0), Math.max(top - 15, 0)];
  Object.assign(pen, { font: `700 11px ${TYPEFACE}`, textAlign: "center", textBaseline: "middle", fillStyle: INK });
  pen.fillRect(x, y, 16, 15);
  pen.fillStyle = "#fff";
  pen.fillText(letter, x + 8, y + 8);
  room.take([x + 8, y + 8], 8);
}

function paintHalt(pen, view, room, { at, pickups }, { colour, drivingSide }) {
  const box = view.point(at);
  for (const [lat, lon, bearing] of pickups) {
    const angle = ((bearing - 90) * Math.PI) / 180;
    const [[x, y], offset] = [view.point([lat, lon]), laneOffset(view.zoom, drivingSide)];
    const van = [x - offset * Math.sin(angle), y + offset * Math.cos(angle)];
    strokePath(pen, new Path2D(`M${van}L${box}`), INK, 1.8, [0.1, 3.5]);
    turned(pen, [...van, angle], () => {
      pen.fillStyle = colour;
      strokePath(pen, VAN, INK, 2.5);
      pen.fill(VAN);
    });
    room.take(van, 6);
  }
  const dot = new Path2D();
  dot.arc(...box, pickups.length ? 3.6 : 2.6, 0, 2 * Math.PI);
  pen.fillStyle = INK;
  strokePath(pen, dot, "#fff", 2);
  pen.fill(dot);
}

// A badge that would cover another moves aside, on a line.
function placed(pen, view, room, badge) {
  const point = view.point(badge.at);
  const width = Math.max(BADGE, pen.measureText(badge.label).width + 7);
  if (badge.pickups?.length) room.take(point, 3);
  for (let turn = 0; turn < 400; turn++) {
    const [away, angle] = [6 * Math.sqrt(turn), turn * 2.4];
    const spot = [point[0] + away * Math.cos(angle), point[1] + away * Math.sin(angle)];
    if (room.claim([...spot, 0], width, BADGE, 0)) return { ...badge, point, spot, width };
  }
  return { ...badge, point, spot: point, width };
}

function rounded([left, top, right, bottom], radius) {
  const [x, y, shape] = [(left + right) / 2, (top + bottom) / 2, new Path2D()];
  shape.moveTo(x, top);
  shape.arcTo(right, top, right, y, radius);
  shape.arcTo(right, bottom, x, bottom, radius);
  shape.arcTo(left, bottom, left, y, radius);
  shape.arcTo(left, top, x, top, radius);
  shape.closePath();
  return shape;
}

// Black on white, which any printer keeps.
function paintBadge(pen, { label, isDepot, kind, spot: [x, y], width }) {
  const [left, top, right, bottom] = [x - width / 2, y - BADGE / 2, x + width / 2, y + BADGE / 2];
  const diamond = `M${x} ${top - 3}L${right + 3} ${y}L${x} ${bottom + 3}L${left - 3} ${y}z`;
  const radius = isDepot ? 3 : kind === "counter" ? 0 : BADGE / 2;
  const shape = kind === "customer" ? new Path2D(diamond) : rounded([left, top, right, bottom], radius);
  pen.fillStyle = isDepot ? INK : "#fff";
  pen.fill(shape);
  strokePath(pen, shape, INK, 1.2);
  pen.fillStyle = isDepot ? "#fff" : INK;
  pen.fillText(label, x, y + 0.7);
}
