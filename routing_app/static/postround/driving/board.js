// Refreshes the board, and keeps the planner's ticks and focus as it does.
import { ask, byId } from "../page.js";

const REFRESH_MS = 10_000; // Less shows a tap sooner, and gives the server more to do.

const board = byId("board");
let isLeaving = false;

async function refresh() {
  const { html, error } = await ask(location.href);
  if (isLeaving) return;
  byId("board-fault").hidden = !error;
  byId("board-fault").textContent = error ? `This page is no longer up to date. ${error}` : "";
  if (error) return;
  const ticks = [...board.querySelectorAll("[type=checkbox]")].filter((box) => box.checked !== box.defaultChecked);
  const focused = document.activeElement.id;
  board.innerHTML = html;
  for (const box of board.querySelectorAll("[type=checkbox]")) {
    box.checked = ticks.find(({ name, value }) => name === box.name && value === box.value)?.checked ?? box.checked;
  }
  byId(focused)?.focus({ preventScroll: true });
}

async function keepRefreshing() {
  if (!document.hidden) await refresh();
  setTimeout(keepRefreshing, REFRESH_MS);
}

board.addEventListener("submit", ({ submitter }) => {
  isLeaving = true;
  if (submitter?.id === "share") Object.assign(submitter, { disabled: true, textContent: "Sharing out …" });
});
addEventListener("pageshow", () => (isLeaving = false));
document.addEventListener("visibilitychange", () => document.hidden || refresh());
setTimeout(keepRefreshing, REFRESH_MS);
