// The panel that takes the table's place to edit a box, a depot or many boxes.

import { colour } from "../maps/map.js";
import { ask, byId, element, embedded } from "../page.js";
import { Pin } from "../maps/pin.js";

const HINTS = {
  list: "Click the map to add a box or a depot. Click a box to change or move it.",
  new: "Click the map to place it.",
  stored: "Drag the pin to move it.",
  pickup: "Click the side of the road where the van should stand.",
  site: "Click where else the box could stand.",
};

export class Panel {
  container = byId("panel");
  turn = 0; // An answer to anything but the latest request is dropped.

  constructor(map, { editable, onSaved, onDelete, onError, onClose }) {
    Object.assign(this, { map, editable, onSaved, onDelete, onError, onClose });
    this.drawing = L.layerGroup().addTo(map);
    this.container.addEventListener("submit", (event) => {
      event.preventDefault();
      this.save(new FormData(this.form, event.submitter));
    });
    this.container.addEventListener("click", ({ target }) => {
      if ("close" in target.dataset) this.close();
      if (target.dataset.delete) this.onDelete(target.dataset.delete);
      if (target.dataset.pick) this.pick(this.picking === target.dataset.pick ? null : target.dataset.pick);
    });
    // Typing a setting for many boxes means that it is to change.
    this.container.addEventListener("input", ({ target }) => {
      const tick = target.closest(".setting")?.querySelector("[name=change]");
      if (tick && tick !== target) tick.checked = true;
    });
    this.pick(null);
  }

  get form() {
    return this.container.querySelector("form");
  }

  // `stored` says that the thing exists; `selection` is the boxes that a bulk edit applies to.
  async open(url, { stored = false, at, selection, zoom = true } = {}) {
    const turn = ++this.turn;
    const answer = await ask(url);
    if (turn !== this.turn) return;
    if (answer.error) return this.onError(answer.error);
    const scrolled = url === this.url ? this.form.querySelector(".body").scrollTop : 0;
    Object.assign(this, { url, stored, selection });
    this.fill(answer.html);
    this.form.querySelector(".body").scrollTop = scrolled;
    if (at) this.pin.moveTo(at);
    if (stored && zoom && this.pin.position) {
      this.map.setView(this.pin.position, Math.max(this.map.getZoom(), 18), { animate: false });
    }
    const first = this.form.querySelector(stored || selection ? "h2" : "input[type=text]");
    first.focus({ preventScroll: true });
  }

  fill(html) {
    this.container.innerHTML = html;
    this.container.hidden = false;
    byId("list").hidden = true;
    this.pin?.remove();
    const onDrag = () => this.stored && this.form.requestSubmit();
    this.pin = this.form.elements.lat && new Pin(this.map, this.form, { draggable: this.editable, onDrag });
    this.pick(null);
    this.drawPickups();
  }

  close() {
    this.turn++;
    this.pin?.remove();
    this.pin = this.url = null;
    this.container.replaceChildren();
    this.container.hidden = true;
    byId("list").hidden = false;
    this.pick(null);
    this.drawPickups();
    this.onClose();
  }

  async save(body) {
    if (this.form.inert) return;
    if (this.selection) body.set("boxes", this.selection);
    const form = Object.assign(this.form, { inert: true });
    const answer = await ask(this.url, body);
    if (answer.message) return this.onSaved(answer, form.isConnected);
    form.inert = false;
    if (answer.error || !form.isConnected) return this.onError(answer.error ?? "That was not saved.");
    this.fill(answer.html);
    const fault = this.form.querySelector("[role=alert], [aria-invalid=true]");
    fault?.scrollIntoView({ block: "nearest" });
    (fault?.matches("input, textarea") ? fault : this.form.querySelector("h2")).focus();
  }

  // Only this part, so that nothing typed meanwhile is lost.
  async refreshPickups() {
    const section = byId("pickups");
    const answer = section && (await ask(this.url));
    if (!answer?.html || !section.isConnected) return;
    const fresh = element("template", { innerHTML: answer.html }).content.getElementById("pickups");
    if (fresh.innerHTML === section.innerHTML) return;
    section.replaceWith(fresh);
    this.pick(this.picking);
    this.drawPickups();
  }

  // What the next click on the map places, if not the pin.
  pick(what) {
    this.picking = what;
    for (const button of this.container.querySelectorAll("[data-pick]")) {
      button.ariaPressed = String(button.dataset.pick === what);
    }
    const state = what ?? (this.pin ? (this.stored ? "stored" : "new") : this.form ? "" : "list");
    byId("map").classList.toggle("picking", Boolean(what) || state === "new");
    byId("map-hint").textContent = this.editable ? (HINTS[state] ?? "") : "";
  }

  // True if the panel used the click.
  takeClick(point) {
    const [lat, lon] = [point.lat.toFixed(6), point.lng.toFixed(6)];
    if (this.picking) {
      const body = new FormData(this.form);
      if (this.picking === "pickup") body.set("pickup", `place ${lat} ${lon} 0`);
      else body.set("sites", `${body.get("sites")}\n${lat}, ${lon}`);
      this.save(body);
    } else if (this.pin && !this.stored) {
      this.pin.moveTo(point);
    } else {
      return false;
    }
    return true;
  }

  drawPickups() {
    this.drawing.clearLayers();
    const { sites = [], pickups = [], switchedOff = [] } = embedded("drawing") ?? {};
    const walk = { color: colour("pickup"), weight: 2, dashArray: "2 5", interactive: false };
    sites.slice(1).forEach((site, at) => this.mark(site, element("div", { className: "site" }, at + 2)));
    for (const pickup of pickups.filter((one) => sites[one.site])) {
      L.polyline([sites[pickup.site], pickup], walk).addTo(this.drawing);
      this.mark(pickup, arrow(pickup, "pickup-arrow"));
    }
    for (const marker of switchedOff) this.mark(marker, arrow(marker, "pickup-arrow off"));
  }

  mark(position, html) {
    const icon = L.divIcon({ html, className: "", iconSize: [20, 20] });
    L.marker(position, { icon, interactive: false, keyboard: false }).addTo(this.drawing);
  }
}

function arrow({ bearing }, className) {
  const made = element("div", { className });
  made.style.rotate = `${bearing}deg`;
  return made;
}
