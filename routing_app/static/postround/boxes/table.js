// The table of boxes: searching, filtering, sorting, paging and ticking.

import { walkInWords } from "./corner.js";
import { byId, element } from "../page.js";

const PAGE_SIZE = 100;
// What can need attention, worst first, each with its label and the kind of its badge.
const MARKS = {
  no_pickup: ["No pickup", "failed"],
  doubtful: ["Position to check", "warning"],
  long_walk: ["Long walk", "warning"],
  side_unknown: ["Side unknown", "warning"],
  duplicate: ["Likely duplicate", "plain"],
};
const RANKS = Object.keys(MARKS);
const FILTERS = {
  "": () => true,
  attention: (box) => Object.keys(box.attention).length > 0,
  untimed: (box) => !box.posted_times,
  ...Object.fromEntries(["box", "counter", "customer"].map((kind) => [kind, (box) => box.kind === kind])),
  on_delivery: (box) => box.on_delivery,
  active: (box) => box.active,
  inactive: (box) => !box.active,
};
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

// Without case or accents, so that "toolo" finds Töölö.
function plain(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

export class BoxTable {
  boxes = [];
  matching = [];
  ticked = new Set();
  page = 0;
  order = { key: null, sign: 1 };

  constructor({ editable, isUnsaved, onOpen, onChange }) {
    Object.assign(this, { editable, isUnsaved, onOpen, onChange });
    for (const id of ["search", "filter", "depot-filter"]) byId(id).addEventListener("input", () => this.restart());
    byId("show-all").addEventListener("click", () => {
      byId("search").value = byId("filter").value = byId("depot-filter").value = "";
      this.restart();
    });
    byId("tick-all")?.addEventListener("change", ({ target }) => {
      this.ticked = new Set(target.checked ? this.matching.map((box) => box.id) : []);
      this.draw();
    });
    for (const button of document.querySelectorAll("[data-sort]")) {
      button.addEventListener("click", () => this.sortBy(button));
    }
    for (const button of document.querySelectorAll("[data-step]")) {
      button.addEventListener("click", () => this.turnTo(this.page + Number(button.dataset.step)));
    }
    byId("boxes").addEventListener("keydown", (event) => this.moveFocus(event));
  }

  // The ticked boxes, each with the version on show, as the server's forms take them.
  get selection() {
    const boxes = this.matching.filter((box) => this.ticked.has(box.id));
    return boxes.map((box) => `${box.id}:${box.version}`).join(" ");
  }

  show(boxes, depots) {
    this.offerDepots(boxes, depots);
    for (const box of boxes) {
      box.text = plain(`${box.ref} ${box.name} ${box.where} ${box.streets} ${box.notes}`);
      box.rank = Math.min(RANKS.length, ...Object.keys(box.attention).map((mark) => RANKS.indexOf(mark)));
    }
    this.boxes = boxes;
    this.sort();
    this.filter();
  }

  // Each with its number of boxes. At first, the page's address may choose one.
  offerDepots(boxes, depots) {
    const select = byId("depot-filter");
    const chosen = select.length ? select.value : new URLSearchParams(location.search).get("depot");
    const options = [...depots, { id: null, name: "Of any depot" }].map(({ id, name }) => {
      const count = boxes.filter((box) => box.depot === id).length;
      return new Option(`${name} (${count.toLocaleString("en-GB")})`, String(id), false, String(id) === chosen);
    });
    select.hidden = !boxes.some((box) => box.depot);
    select.replaceChildren(new Option("All depots", ""), ...(select.hidden ? [] : options));
    this.depotNames = new Map(depots.map(({ id, name }) => [id, name]));
  }

  restart() {
    this.page = 0;
    this.filter();
  }

  turnTo(page) {
    this.page = page;
    this.draw();
    byId("boxes").parentElement.scrollTop = 0;
  }

  sortBy(button) {
    const key = button.dataset.sort;
    this.order = { key, sign: key === (this.order.key ?? "ref") ? -this.order.sign : 1 };
    for (const heading of byId("boxes").tHead.rows[0].cells) heading.ariaSort = null;
    button.parentElement.ariaSort = this.order.sign > 0 ? "ascending" : "descending";
    this.sort();
    this.restart();
  }

  sort() {
    const [key, sign] = [this.order.key ?? "ref", this.order.sign];
    const compare = key === "walk" ? (one, other) => (one ?? -1) - (other ?? -1) : inOrder;
    this.boxes.sort((one, other) => sign * compare(one[key], other[key]));
  }

  filter() {
    const words = plain(byId("search").value).split(/\s+/);
    const kind = byId("filter").value;
    const fits = kind === "unsaved" ? this.isUnsaved : (FILTERS[kind] ?? ((box) => kind in box.attention));
    const depot = byId("depot-filter").value;
    const ofDepot = depot ? this.boxes.filter((box) => String(box.depot) === depot) : this.boxes;
    this.matching = ofDepot.filter((box) => fits(box) && words.every((w) => box.text.includes(w)));
    // Until a column is chosen, a box that no van can reach comes first in any list.
    const rank = (box) => (kind === "attention" ? box.rank : Math.min(box.rank, 1));
    if (!this.order.key) this.matching.sort((one, other) => rank(one) - rank(other));
    // A box that is out of sight must not be changed with the rest.
    this.ticked = new Set(this.matching.map((box) => box.id).filter((id) => this.ticked.has(id)));
    this.draw();
  }

  draw() {
    const total = this.matching.length;
    const lastPage = Math.max(0, Math.ceil(total / PAGE_SIZE) - 1);
    this.page = Math.min(this.page, lastPage);
    const first = this.page * PAGE_SIZE;
    const shown = this.matching.slice(first, first + PAGE_SIZE);
    const focused = document.activeElement.id;
    byId("boxes").tBodies[0].replaceChildren(...shown.map((box) => this.row(box)));
    byId("boxes").hidden = !total;
    byId("no-boxes").hidden = this.boxes.length > 0;
    byId("no-match").hidden = total > 0 || !this.boxes.length;
    const [range, previous, next] = byId("pages").children;
    byId("pages").hidden = !lastPage;
    const numbers = [first + 1, first + shown.length, total].map((n) => n.toLocaleString("en-GB"));
    range.textContent = `${numbers[0]} to ${numbers[1]} of ${numbers[2]}`;
    [previous.disabled, next.disabled] = [this.page === 0, this.page === lastPage];
    this.showAttention();
    this.showTicks();
    byId(focused)?.focus({ preventScroll: true });
  }

  // A count of each mark, which also filters by it.
  showAttention() {
    const counted = RANKS.map((mark) => [mark, ...MARKS[mark], this.boxes.filter((box) => mark in box.attention).length]);
    counted.push(["unsaved", "Unsaved", "", this.boxes.filter(this.isUnsaved).length]);
    const chips = counted.filter((entry) => entry[3]).map(([value, label, kind, number]) => {
      const chosen = byId("filter").value === value;
      const onclick = () => {
        byId("filter").value = chosen ? "" : value;
        this.restart();
      };
      const properties = { id: `mark-${value}`, className: `badge ${kind}`, ariaPressed: String(chosen), onclick };
      return element("button", properties, `${label} `, element("b", {}, number.toLocaleString("en-GB")));
    });
    byId("attention").firstElementChild.replaceChildren(...chips);
    byId("attention").hidden = !chips.length;
    if (this.editable) byId("settle").hidden = !byId("mark-side_unknown");
  }

  showTicks() {
    const size = this.ticked.size;
    byId("selection").hidden = !size;
    byId("selection").firstElementChild.textContent = `${size.toLocaleString("en-GB")} selected`;
    const all = size > 0 && size === this.matching.length;
    if (this.editable) Object.assign(byId("tick-all"), { checked: all, indeterminate: size && !all });
    this.onChange();
  }

  row(box) {
    const link = element("a", { href: `?box=${box.id}`, id: `box-${box.id}` }, box.ref);
    const badges = Object.entries(box.attention).map(([mark, title]) => badge(...MARKS[mark], title));
    if (box.depot) badges.push(badge(this.depotNames.get(box.depot), "plain", "Its depot"));
    if (!box.active) badges.push(badge("Inactive", "plain"));
    if (box.kind !== "box") badges.push(badge(box.kind === "counter" ? "Counter" : "Customer", "plain"));
    if (box.on_delivery) badges.push(badge("On delivery", "plain"));
    if (box.late_minutes !== null) badges.push(badge(lateWords(box.late_minutes), "plain"));
    if (box.priority) badges.push(badge(`${box.priority > 0 ? "High" : "Low"} priority`, "plain"));
    if (this.isUnsaved(box)) badges.push(badge("Unsaved", ""));
    const where = element("div", box.described ? { className: "described", title: "Described from the map" } : {}, box.where);
    const notes = element("div", { className: "help one-line", title: box.notes }, box.notes);
    const row = element(
      "tr",
      { className: box.active ? "" : "muted" },
      element("th", { scope: "row" }, link, element("div", { className: "help one-line", title: box.name }, box.name === box.where ? "" : box.name)),
      element("td", {}, where, notes, ...badges, element("div", { className: "help" }, box.attention.no_pickup ?? "")),
      element("td", { className: "wide-only" }, ...(box.posted_times || "–").split("; ").map((days) => element("div", {}, days))),
      element("td", { className: "number wide-only" }, box.walk === null ? "–" : walkInWords(box.walk)),
    );
    if (this.editable) row.prepend(element("td", { className: "tick" }, this.tickBox(box)));
    row.addEventListener("click", (event) => {
      if (event.target.closest(".tick") || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.onOpen(box);
    });
    return row;
  }

  tickBox(box) {
    const onchange = ({ target }) => {
      this.ticked[target.checked ? "add" : "delete"](box.id);
      this.showTicks();
    };
    const [id, ariaLabel, checked] = [`tick-${box.id}`, `Select ${box.ref}`, this.ticked.has(box.id)];
    return element("input", { type: "checkbox", id, ariaLabel, checked, onchange });
  }

  // The up and down arrows go from row to row, as in a spreadsheet.
  moveFocus(event) {
    const side = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
    const next = side && event.target.closest("tbody tr")?.[side]?.querySelector(event.target.tagName);
    if (!next) return;
    event.preventDefault();
    next.focus();
  }
}

function lateWords(minutes) {
  return minutes === 24 * 60 ? "Any time after" : `Within ${minutes} min`;
}

function badge(words, kind, title = "") {
  return element("span", { className: `badge ${kind}`, title }, words);
}
