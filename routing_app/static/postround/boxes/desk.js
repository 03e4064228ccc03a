// The boxes screen: joins the map, the table and the panel, and keeps them up to date.

import { dropDraft, hasDraft } from "./drafts.js";
import { Panel } from "./panel.js";
import { SideQueue } from "./sides.js";
import { BoxTable } from "./table.js";
import { Places, config, openMap, showFault } from "../maps/map.js";
import { ask, byId, count, element, isTyping } from "../page.js";

const POLL_MS = { pending: 600, idle: 10_000 };

const urls = byId("desk").dataset;
const editable = Boolean(urls.editable);
const boxUrl = (id) => `${config.boxes}${id}/`;
// What the page's address can name, as in "?box=7", and the panel for each.
const PANELS = {
  box: (id) => [boxUrl(id), { stored: true }],
  depot: (id) => [urls.newDepot.replace(/new\/$/, `${id}/`), { stored: true }],
  ...(editable && {
    side: (id) => [`${boxUrl(id)}side/`, { stored: true }],
    "new-box": () => [urls.newBox],
    "new-depot": () => [urls.newDepot],
    many: () => table.selection && [urls.bulk, { selection: table.selection }],
  }),
};

const map = openMap();
const places = new Places(map, {
  onBox: (box, event) => panel.takeClick(event.latlng) || go(`?box=${box.id}`),
  onDepot: (depot) => go(`?depot=${depot.id}`),
});
const table = new BoxTable({
  editable,
  isUnsaved: (box) => hasDraft(boxUrl(box.id)),
  onOpen: (box) => go(`?box=${box.id}`),
  onChange: () => places.drawBoxes(table.matching, table.ticked),
});
const panel = new Panel(map, {
  editable,
  onSaved: saved,
  onDelete: (boxes) => act("delete", boxes),
  onError: (error) => tell({ error }),
  onClose: () => go(""),
  onDiscard: () => {
    dropDraft(panel.url);
    follow({ zoom: false });
  },
});
const sides = new SideQueue();
let shown, timer, last, openId, listView;
let loads = 0;

// Each panel is a step in the browser's history, so that Back goes to the one before.
function go(query, { replace = false, ...options } = {}) {
  const step = replace || query === location.search ? "replaceState" : "pushState";
  history[step](null, "", location.pathname + query);
  return follow(options);
}

async function follow(options) {
  const [, kind, id] = location.search.match(/^\?([a-z-]+)(?:=(\d+))?/) ?? [];
  const [url, usual] = (Object.hasOwn(PANELS, kind) && PANELS[kind](id)) || [];
  if (!url) return showList();
  if (!panel.isOpen) listView = usual?.stored && [map.getCenter(), map.getZoom()];
  openId = Number(id);
  map.closePopup();
  const answer = await panel.open(url, { ...usual, ...options });
  if (!answer) return;
  if (answer.error) {
    tell(answer);
    return go("", { replace: true });
  }
  if (kind === "side" && sides.waiting.includes(openId)) byId("sides-left").textContent = `${count(sides.waiting.length, "box", "boxes")} to go`;
  // On a phone the map is above the list, and may be out of sight.
  if (matchMedia("(max-width: 56rem)").matches && options?.zoom !== false) byId("map").scrollIntoView();
}

function showList() {
  const wasOpen = panel.isOpen;
  panel.close();
  if (!wasOpen) return;
  if (listView) map.setView(...listView, { animate: false });
  if (shown) table.filter();
  pollLater(0);
  (byId(`box-${openId}`) ?? byId("search")).focus({ preventScroll: true });
}

async function saved(answer, stillOpen) {
  tell(answer);
  const again = { replace: true, zoom: false };
  if (answer.settled) await nextSide(answer.settled, stillOpen);
  else if (stillOpen && answer.box) await go(`?box=${answer.box}`, again);
  else if (stillOpen && answer.depot) await go(`?depot=${answer.depot}`, again);
  else if (stillOpen) await go("", again);
  await load();
}

// A box that was settled on its own, from its panel, opens again.
function nextSide(done, stillOpen = true) {
  const inTurn = sides.waiting.includes(openId);
  const next = sides.pass(done);
  if (stillOpen) return go(inTurn ? (next ? `?side=${next}` : "") : `?box=${openId}`, { replace: true });
}

async function act(action, boxes) {
  const answer = await ask(urls.act, new URLSearchParams({ action, boxes }));
  if (!answer.error && panel.isOpen) {
    dropDraft(panel.url);
    go("", { replace: true });
  }
  await load();
  tell(answer);
}

async function undo() {
  const { undo: url, settled } = last;
  tell({});
  const answer = await ask(url, new URLSearchParams());
  await load();
  tell(answer);
  if (answer.error || !panel.isOpen) return;
  if (settled && location.search.startsWith("?side")) go(`?side=${sides.putBack(settled)}`, { replace: true });
  else if (shown.boxes.some((box) => panel.url === boxUrl(box.id))) follow({ zoom: false });
  else go("", { replace: true });
}

function tell(answer) {
  const { message, error, undo } = (last = answer);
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
    table.show(answer.boxes, answer.depots);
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
  const stranded = boxes.filter((box) => "no_pickup" in box.attention).length;
  const parts = [
    count(boxes.length, "box", "boxes"),
    inactive && count(inactive, "inactive", "inactive"),
    pending ? "finding pickups …" : stranded && count(stranded, "cannot be reached", "cannot be reached"),
  ];
  byId("summary").textContent = parts.filter(Boolean).join(" · ");
  const textContent = `Pickups may be missing. ${error}`;
  Object.assign(byId("pickups-error"), { hidden: !error, textContent });
}

function offerToAdd(at, label) {
  const choice = (words, query, kind) => element("button", { className: `button small ${kind}`, onclick: () => go(query, { at }) }, words);
  const choices = [choice("Add a box here", "?new-box", "primary"), choice("Add a depot here", "?new-depot", "")];
  const heading = label ? [element("strong", {}, label)] : [];
  L.popup().setLatLng(at).setContent(element("div", { className: "actions" }, ...heading, ...choices)).openOn(map);
}

// A box or a depot opens. An exact place is where a new one goes; for the rest, the map just moves.
function onFound(event) {
  const { kind, id, lat, lon, label } = event.detail;
  if (id) {
    event.preventDefault();
    go(`?${kind}=${id}`);
  } else if (editable && kind !== "street") {
    event.preventDefault();
    listView = null;
    map.setView([lat, lon], 18, { animate: false });
    if (panel.pin && !panel.stored) panel.moveTo(L.latLng(lat, lon));
    else offerToAdd(L.latLng(lat, lon), label);
  }
}

function onKey(event) {
  const [typing, held] = [isTyping(event), event.ctrlKey || event.metaKey];
  const shortcut = !typing && !held && !event.altKey && !event.repeat && /^\w$/.test(event.key);
  const button = shortcut && panel.form?.querySelector(`[aria-keyshortcuts="${event.key.toLowerCase()}"]`);
  if (event.key === "Escape" && panel.picking) panel.pick(null);
  else if (event.key === "Escape" && panel.isOpen) go("");
  else if (event.key === "z" && held && !typing && last?.undo) undo();
  else if (button && !panel.form.inert) button.click();
  else return;
  event.preventDefault();
}

if (editable) {
  map.on("click", ({ latlng }) => panel.takeClick(latlng) || offerToAdd(latlng));
  byId("add").addEventListener("click", () => go("?new-box"));
  byId("settle").addEventListener("click", () => go(`?side=${sides.start(table.matching) ?? sides.start(table.boxes)}`));
  byId("edit-many").addEventListener("click", () => go("?many"));
}
for (const button of document.querySelectorAll("[data-action]")) {
  button.addEventListener("click", () => act(button.dataset.action, table.selection));
}
byId("panel").addEventListener("click", (event) => {
  if (event.target.closest("[data-skip]")) nextSide(panel.form.elements.boxes.value.trim().split(" ").map((pair) => parseInt(pair)));
  if (!event.target.matches("[data-go]") || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(event.target.search);
});
byId("undo").addEventListener("click", undo);
byId("dismiss").addEventListener("click", () => tell({}));
document.addEventListener("keydown", onKey);
document.addEventListener("place-found", onFound, { capture: true });
addEventListener("popstate", () => follow());

follow();
load();
