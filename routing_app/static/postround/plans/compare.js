// Two plans on two maps that move together.

import { drawPlan } from "../maps/drawing/plan.js";
import { openMap, showFault } from "../maps/map.js";
import { ask, byId } from "../page.js";
import { keyOf } from "./rounds.js";

const MOST_RINGS = 300; // With more than this, rings hide the rounds and tell nothing.

const ids = ["map-before", "map-after"];
const maps = ids.map((id) => openMap(id));
const chips = [...byId("compared-vans").children];

function follow(leader, other) {
  leader.on("move", () => {
    if (leader.isFollowing) return;
    other.isFollowing = true;
    other.setView(leader.getCenter(), leader.getZoom(), { animate: false });
    other.isFollowing = false;
  });
}

function stopsOf({ lanes }) {
  const entries = lanes.flatMap((lane, index) => lane.stops.map((stop, at) => [keyOf(stop), { name: lane.van, van: index + 1, number: at + 1 }]));
  return new Map(entries);
}

// The first plan's vans and boxes take the names that they have in the second.
function rename({ lanes, drawing }) {
  const renames = JSON.parse(byId("renames").textContent);
  const [vans, boxes] = [new Map(renames.vans), new Map(renames.boxes)];
  for (const one of [...lanes, ...drawing.routes]) one.van = vans.get(one.van) ?? one.van;
  for (const stop of lanes.flatMap((lane) => lane.stops)) stop.box = boxes.get(stop.box) ?? stop.box;
}

async function start() {
  const plans = await Promise.all(ids.map((id) => ask(byId(id).dataset.rounds)));
  const failed = plans.find((plan) => !plan.lanes);
  if (failed) return showFault(`The rounds could not be loaded. ${failed.error ?? ""}`);
  rename(plans[0]);
  const stops = plans.map(stopsOf);
  const views = plans.map(({ drawing }, side) => {
    // A van has one colour on both maps.
    for (const route of drawing.routes) route.colour = chips.find((chip) => chip.dataset.van === route.van).dataset.colour;
    const view = drawPlan(maps[side], drawing);
    const changed = [...stops[side]].filter(([key, { name }]) => stops[1 - side].get(key)?.name !== name);
    if (changed.length <= MOST_RINGS) view.select(changed.map(([, stop]) => stop));
    else byId("rings-key").hidden = true;
    return view;
  });
  follow(maps[0], maps[1]);
  follow(maps[1], maps[0]);
  const [south, west, north, east] = [0, 1, 2, 3].map((side) => plans.map(({ drawing }) => drawing.bounds[side]));
  const corners = [[Math.min(...south), Math.min(...west)], [Math.max(...north), Math.max(...east)]];
  maps[0].fitBounds(corners, { padding: [20, 20], maxZoom: 18, animate: false });
  for (const chip of chips) {
    chip.addEventListener("click", () => {
      for (const other of chips) other.ariaPressed = String(other === chip);
      views.forEach((view, side) => view.showVans((van) => [plans[side].lanes[van - 1].van, ""].includes(chip.dataset.van)));
    });
  }
}

start();
