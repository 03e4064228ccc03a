// Links a plan's map, its van switches and its stop list.

import { planMap } from "./map.js";

const element = document.getElementById("plan-map");
const panel = document.getElementById("stops");
const switches = [...document.querySelectorAll("#van-switches input")];
const vanSwitches = switches.filter((input) => input.value !== "all");
let map;

async function start() {
  const response = await fetch(element.dataset.drawing);
  if (!response.ok) throw new Error(`The drawing answered ${response.status}`);
  map = planMap(element, await response.json(), listStop);
  showVans();
  showCurrentRow();
  element.classList.add("ready");
}

function listStop(van, stop) {
  htmx.ajax("GET", `${element.dataset.stops}?van=${van}&stop=${stop}`, panel);
}

function showVans() {
  map?.showVans((van) => vanSwitches[van - 1]?.checked);
  for (const all of switches.filter((input) => input.value === "all")) {
    all.checked = vanSwitches.every((input) => input.checked);
  }
}

function showOnMap(row) {
  const { van, stop } = row.dataset;
  if (!vanSwitches[van - 1].checked) vanSwitches[van - 1].click();
  map?.choose(van, stop);
}

// Scrolls the list alone, so that the map stays where it is.
function showCurrentRow() {
  const row = panel.querySelector("[aria-current]");
  if (!row) return;
  const list = row.closest(".plan-stops");
  list.scrollTop = row.offsetTop - list.clientHeight / 2;
  showOnMap(row);
}

for (const input of switches) {
  input.addEventListener("change", () => {
    if (input.value === "all") for (const van of vanSwitches) van.checked = input.checked;
    showVans();
  });
}

panel.addEventListener("click", (event) => {
  const row = event.target.closest(".plan-stop");
  if (!row) return;
  panel.querySelector("[aria-current]")?.removeAttribute("aria-current");
  row.setAttribute("aria-current", "true");
  showOnMap(row);
});

// A stop's number in one round means nothing in another.
panel.addEventListener("input", ({ target }) => {
  if (target.form && target.name === "van") target.form.elements.place.value = "";
});

panel.addEventListener("htmx:afterSettle", (event) => {
  if (event.target !== panel) return;
  showCurrentRow();
  panel.querySelector("#move select")?.focus();
  panel.querySelector("[aria-current] button")?.focus({ preventScroll: true });
});

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".plan-menu[open]")) {
    if (!menu.firstElementChild.contains(target)) menu.open = false;
  }
  if (!target.dataset.lat) return;
  map?.goTo([Number(target.dataset.lat), Number(target.dataset.lon)], target.textContent);
  element.scrollIntoView({ block: "center" });
});

start().catch(() => {
  document.getElementById("map-fault").hidden = false;
});
