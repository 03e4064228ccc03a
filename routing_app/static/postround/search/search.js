// The search over a map. Choosing an answer fires "place-found", which the page or its map acts on.

import { ask, byId, element, isTyping } from "../page.js";

const PAUSE_MS = 120; // More asks the server less often, and answers later.
const KINDS = { box: "Box", depot: "Depot", street: "Street", junction: "Junction", address: "Address", position: "Position" };

const [finder, field, list, status] = ["finder", "find", "found", "found-status"].map(byId);
let found = [];
let active = 0;
let turn = 0; // An answer to anything but the latest text is dropped.
let timer;

// False if the text has changed meanwhile.
async function search() {
  const own = ++turn;
  if (!field.value.trim()) return show([]);
  const query = new URLSearchParams({ q: field.value });
  if (finder.dataset.plan) query.set("plan", finder.dataset.plan);
  const slow = setTimeout(() => own === turn && show([], "Searching …"), 600);
  const answer = await ask(`${finder.dataset.url}?${query}`);
  clearTimeout(slow);
  if (own !== turn) return false;
  if (answer.error) show([], answer.error);
  else if (!answer.found.length) show([], "Nothing on this map fits. Try fewer words, or paste a position.");
  else show(answer.found, answer.more ? `${answer.more.toLocaleString("en-GB")} more. Type on to narrow them down.` : "");
  return true;
}

function show(places, words = "") {
  found = places;
  list.replaceChildren(...places.map(option));
  list.hidden = !places.length;
  field.ariaExpanded = String(places.length > 0);
  status.textContent = words;
  mark(0);
}

function option(place, at) {
  const line = (className, text) => (text ? [element("div", { className }, text[0].toUpperCase() + text.slice(1))] : []);
  return element(
    "li",
    { id: `found-${at}`, role: "option", onclick: () => choose(place) },
    element("strong", {}, place.label),
    element("span", { className: "kind" }, KINDS[place.kind]),
    ...line("muted", place.detail),
    ...place.stops.map(({ title, stop, time }) => element("div", { className: "answer" }, `${title}, stop ${stop} at ${time}`)),
    ...line("doubt", place.note),
  );
}

function mark(at) {
  active = at;
  [...list.children].forEach((item, place) => (item.ariaSelected = String(place === at)));
  list.children[at]?.scrollIntoView({ block: "nearest" });
  if (found.length) field.setAttribute("aria-activedescendant", `found-${at}`);
  else field.removeAttribute("aria-activedescendant");
}

function close() {
  clearTimeout(timer);
  timer = null;
  turn++;
  show([]);
}

function choose(detail) {
  close();
  if (matchMedia("(pointer: coarse)").matches) field.blur(); // The keyboard would hide the map.
  finder.dispatchEvent(new CustomEvent("place-found", { detail, bubbles: true, cancelable: true }));
}

async function onKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const isOpen = found.length || status.textContent;
  if (event.isComposing || !(step || event.key === "Enter" || (event.key === "Escape" && isOpen))) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.key === "Escape") return close();
  if (step) return found.length ? mark((active + step + found.length) % found.length) : search();
  // Enter may come before the answers to what was typed.
  clearTimeout(timer);
  if ((timer || !found.length) && !(await search())) return;
  if (found[active]) choose(found[active]);
}

field.addEventListener("input", () => {
  clearTimeout(timer);
  const own = (timer = setTimeout(async () => (await search()) && timer === own && (timer = null), PAUSE_MS));
});
field.addEventListener("keydown", onKey);
field.addEventListener("focus", () => field.select());
field.addEventListener("blur", close);
list.addEventListener("mousedown", (event) => event.preventDefault()); // The field keeps the focus.
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.defaultPrevented || isTyping(event)) return;
  event.preventDefault();
  field.focus();
});
// On a slow page, typing may have begun before this script ran.
if (document.activeElement === field) search();
