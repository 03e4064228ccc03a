// Refreshes the board or the home page, and keeps the planner's choices and focus as it does.
import { ask, byId } from "./page.js";

const REFRESH_MS = 10_000; // Less shows a tap sooner, and gives the server more to do.
const WAITING_REFRESH_MS = 1000; // While something is being worked out.

const board = byId("board");
let isLeaving = false;

async function refresh() {
  const { html, error } = await ask(location.href);
  if (isLeaving) return;
  byId("board-fault").hidden = !error;
  byId("board-fault").textContent = error ? `This page is no longer up to date. ${error}` : "";
  if (error) return;
  const ticks = [...board.querySelectorAll("[type=checkbox]")].filter((box) => box.checked !== box.defaultChecked);
  const chosen = [...board.querySelectorAll("select")].filter((list) => list.selectedIndex > 0);
  const focused = document.activeElement.id;
  board.innerHTML = html;
  for (const box of board.querySelectorAll("[type=checkbox]")) {
    box.checked = ticks.find(({ name, value }) => name === box.name && value === box.value)?.checked ?? box.checked;
  }
  for (const { id, value } of chosen) {
    if (byId(id)) byId(id).value = value;
  }
  byId(focused)?.focus({ preventScroll: true });
}

const pause = () => (board.querySelector("#sharing, #waiting") ? WAITING_REFRESH_MS : REFRESH_MS);

async function keepRefreshing() {
  if (!document.hidden) await refresh();
  setTimeout(keepRefreshing, pause());
}

board.addEventListener("submit", () => (isLeaving = true));
addEventListener("pageshow", () => (isLeaving = false));
document.addEventListener("visibilitychange", () => document.hidden || refresh());
setTimeout(keepRefreshing, byId("waiting") ? 0 : pause());
