// Starts the plan page, and runs its tabs, its menus and its address.

import { ask, byId, embedded, isTyping } from "../page.js";
import { dragFrom } from "./dragging.js";
import { say, undo } from "./editing.js";
import { showPlace } from "./map.js";
import { adds, desk, keyOf, laneOf, on, plan, select, setRounds, zoomTo } from "./rounds.js";
import "./list.js";
import "./selection.js";
import "./timeline.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function openTab(open) {
  for (const tab of tabs) {
    Object.assign(tab, { ariaSelected: String(tab === open), tabIndex: tab === open ? 0 : -1 });
    byId(tab.getAttribute("aria-controls")).hidden = tab !== open;
  }
}

// False if there is no such section in a tab.
function openSection(id) {
  const panel = byId(id)?.closest("[role=tabpanel]");
  if (!panel) return false;
  openTab(byId(panel.getAttribute("aria-labelledby")));
  panel.scrollTop = byId(id).offsetTop;
  panel.focus();
  return true;
}

// The entry in the history is replaced, so that Back never leads to the rounds before a move.
function updateAddress() {
  const lane = laneOf(desk.van);
  const query = new URLSearchParams({ ...(desk.depot && { depot: desk.depot }), ...(lane && { van: lane.number }) });
  const address = plan().address + (query.size ? `?${query}` : "");
  if (address !== location.pathname + location.search + location.hash) history.replaceState(null, "", address);
}

function showStop({ showBox, showCollection, inVan }) {
  const ofBox = laneOf(inVan)?.stops.filter((stop) => stop.box === showBox) ?? [];
  const stop = ofBox.find((one) => (showCollection ? one.collection === Number(showCollection) : one.late)) ?? ofBox[0];
  if (!stop) return;
  select([stop.key], "checks");
  zoomTo(stop.key);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".plan-menu[open]")) {
    if (menu.contains(except) && !except.closest("a")) continue;
    if (menu.contains(document.activeElement)) menu.firstElementChild.focus();
    menu.open = false;
  }
}

document.addEventListener("click", (event) => {
  const { target } = event;
  const { dataset } = target;
  const tab = target.closest("[role=tab]");
  closeMenus(target);
  if (tab) openTab(tab);
  else if (target.closest("#van-chips button")) openTab(tabs[0]);
  else if (target.matches("a[href^='#']") && openSection(target.hash.slice(1))) event.preventDefault();
  else if (target.matches("#undo, #redo")) undo(target.id === "redo");
  else if (dataset.showBox) showStop(dataset);
  else if (dataset.lat) showPlace([Number(dataset.lat), Number(dataset.lon)], target.textContent);
  else if ("add" in dataset) {
    select([keyOf(target.closest("li").dataset)], "checks");
    byId("move").elements.van.focus();
  }
});

document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  const step = tabs.includes(event.target) && { arrowright: 1, arrowleft: tabs.length - 1 }[key];
  if (step) {
    const next = tabs[(tabs.indexOf(event.target) + step) % tabs.length];
    openTab(next);
    next.focus();
  } else if (key === "escape") {
    closeMenus(null);
    say("");
  } else if (plan().undo && adds(event) && (key === "z" || key === "y") && (!isTyping(event) || event.target.form?.id === "move")) {
    event.preventDefault();
    undo(key === "y" || event.shiftKey);
  }
});

dragFrom(byId("checks-panel"), ({ target, pointerType }) => {
  const entry = pointerType !== "touch" && target.closest("#unserved [data-box]");
  return entry && [keyOf(entry.dataset)];
});

// A page that the browser kept whole may be older than the draft.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

async function start() {
  const [asked, section] = [new URLSearchParams(location.search), location.hash.slice(1)];
  const rounds = await ask(plan().rounds);
  if (!rounds.lanes) return say(`The map and the timeline could not be loaded. ${rounds.error ?? ""}`, true);
  desk.van = document.querySelector("#van-chips [aria-pressed=true]")?.dataset.van || null;
  desk.depot = byId("depot-choice")?.value ?? "";
  on("rounds", updateAddress);
  on("van", updateAddress);
  setRounds(rounds);
  const first = embedded("first-selected");
  const key = first ? JSON.stringify(first) : laneOf(desk.van)?.stops[asked.get("stop") - 1]?.key;
  if (key) select([key], "address");
  openSection(section);
  document.querySelector(".plan-desk").classList.add("ready");
  if (plan().prepare) ask(plan().prepare, new URLSearchParams());
}

start();
