// The boxes screen: joins the map, the table and the panel, and keeps them up to date.

import { Panel } from "./panel.js";
import { BoxTable } from "./table.js";
import { Places, config, openMap, showFault } from "../maps/map.js";
import { ask, byId, count, element } from "../page.js";

const POLL_MS = { pending: 600, idle: 10_000 };

const urls = byId("desk").dataset;
const editable = Boolean(urls.editable);
const map = openMap();
const places = new Places(map, {
  onBox: (box, event) => panel.takeClick(event.latlng) || openBox(box.id),
  onDepot: (depot) => openDepot(depot.id),
});
const table = new BoxTable({
  editable,
  units: config.units,
  onOpen: (box) => openBox(box.id),
  onChange: () => places.drawBoxes(table.matching, table.ticked),
});
const panel = new Panel(map, {
  editable,
  onSaved: saved,
  onDelete: (boxes) => act("delete", boxes),
  onError: (error) => tell({ error }),
  onClose: closed,
});
let shown, timer, undoUrl, openId;
let loads = 0;

function openBox(id, options) {
  openId = id;
  history.replaceState(null, "", `?box=${id}`);
  return panel.open(`${config.boxes}${id}/`, { stored: true, ...options });
}

function openDepot(id, options) {
  return panel.open(urls.newDepot.replace(/new\/$/, `${id}/`), { stored: true, ...options });
}

function closed() {
  pollLater(0);
  history.replaceState(null, "", location.pathname);
  (byId(`box-${openId}`) ?? byId("search")).focus({ preventScroll: true });
}

async function saved(answer, stillOpen) {
  if (stillOpen && answer.box) await openBox(answer.box, { zoom: false });
  else if (stillOpen && answer.depot) await openDepot(answer.depot, { zoom: false });
  else if (stillOpen) panel.close();
  await load();
  tell(answer);
}

async function act(action, boxes) {
  await finish(await ask(urls.act, new URLSearchParams({ action, boxes })));
}

async function undo() {
  const url = undoUrl;
  tell({});
  await finish(await ask(url, new URLSearchParams()));
}

async function finish(answer) {
  if (!answer.error && panel.form) panel.close();
  await load();
  tell(answer);
}

function tell({ message, error, undo }) {
  undoUrl = undo;
  byId("toast").hidden = !(message || error);
  byId("toast").classList.toggle("error", Boolean(error));
  byId("toast").firstElementChild.textContent = error ?? message ?? "";
  byId("undo").hidden = !undo;
}

async function load() {
  const turn = ++loads;
  const answer = await ask(config.places);
  if (turn !== loads) return;
  showFault(answer.boxes ? "" : answer.error);
  if (answer.boxes) {
    const first = !shown;
    shown = answer;
    table.show(answer.boxes);
    places.drawOthers(answer);
    summarise(answer);
    panel.refreshPickups();
    if (first && !config.extent && answer.boxes.length) map.fitBounds(answer.boxes, { maxZoom: 16 });
  }
  pollLater();
}

// Pickups come from the worker, and colleagues make changes too.
function pollLater(delay = POLL_MS[shown?.pending ? "pending" : "idle"]) {
  clearTimeout(timer);
  timer = setTimeout(async () => {
    const state = document.hidden ? {} : await ask(urls.state);
    const differs = state.revision !== shown?.revision || state.pending !== shown?.pending;
    if ("revision" in state && differs) load();
    else pollLater();
  }, delay);
}

function summarise({ boxes, pending, error }) {
  const inactive = boxes.filter((box) => !box.active).length;
  const doubtful = boxes.filter((box) => Object.keys(box.attention).length).length;
  const parts = [
    count(boxes.length, "box", "boxes"),
    inactive && count(inactive, "inactive", "inactive"),
    pending ? "finding pickups …" : doubtful && count(doubtful, "needs attention", "need attention"),
  ];
  byId("summary").textContent = parts.filter(Boolean).join(" · ");
  const textContent = `Pickups could not be found. ${error}`;
  Object.assign(byId("pickups-error"), { hidden: !error, textContent });
}

function offerToAdd(at) {
  const choice = (label, url, kind) => {
    const onclick = () => {
      map.closePopup();
      panel.open(url, { at });
    };
    return element("button", { className: `button small ${kind}`, onclick }, label);
  };
  const choices = [choice("Add a box here", urls.newBox, "primary"), choice("Add a depot here", urls.newDepot, "")];
  L.popup().setLatLng(at).setContent(element("div", { className: "actions" }, ...choices)).openOn(map);
}

function onKey(event) {
  const typing = event.target.matches("input:not([type=checkbox]), textarea, select");
  if (event.key === "Escape" && panel.picking) panel.pick(null);
  else if (event.key === "Escape" && panel.form) panel.close();
  else if (event.key === "/" && !typing && !panel.form) byId("search").focus();
  else if (event.key === "z" && (event.ctrlKey || event.metaKey) && !typing && undoUrl) undo();
  else return;
  event.preventDefault();
}

if (editable) {
  map.on("click", ({ latlng }) => panel.takeClick(latlng) || offerToAdd(latlng));
  byId("add").addEventListener("click", () => panel.open(urls.newBox));
}
byId("edit-many").addEventListener("click", () => panel.open(urls.bulk, { selection: table.selection }));
for (const button of document.querySelectorAll("[data-action]")) {
  button.addEventListener("click", () => act(button.dataset.action, table.selection));
}
byId("undo").addEventListener("click", undo);
byId("dismiss").addEventListener("click", () => tell({}));
document.addEventListener("keydown", onKey);

const wanted = Number(new URLSearchParams(location.search).get("box"));
if (wanted) openBox(wanted);
load();
