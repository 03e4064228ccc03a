// The panel that takes the table's place to show or edit a box, a depot or many boxes.

import { Corner, boxIcon } from "./corner.js";
import { dropDraft, hasDraft, keepDraft, restoreDraft, valuesOf } from "./drafts.js";
import { Pin } from "../maps/pin.js";
import { ask, byId, element } from "../page.js";

const HINTS = {
  list: "Click the map to add a box or a depot. Click a box to change or move it.",
  new: "Click the map to place it.",
  stored: "To move it, drag it on the map.",
  pickup: "Click the side of the road where the van should stand.",
  side: "Click the number of the pavement that it stands on.",
  site: "Click where else the box could stand.",
};

export class Panel {
  container = byId("panel");
  turn = 0; // An answer to anything but the latest request is dropped.

  constructor(map, { editable, onSaved, onDelete, onError, onClose, onDiscard }) {
    Object.assign(this, { map, editable, onSaved, onDelete, onError });
    this.corner = new Corner(map, { onSide: (at) => this.container.querySelectorAll("[name=side]")[at].click() });
    this.container.addEventListener("submit", (event) => {
      event.preventDefault();
      this.save(new FormData(this.form, event.submitter));
    });
    this.container.addEventListener("click", (event) => {
      const { target } = event;
      if ("close" in target.dataset) onClose();
      if ("discard" in target.dataset) {
        event.preventDefault();
        onDiscard();
      }
      if (target.dataset.delete) this.onDelete(target.dataset.delete);
      if (target.dataset.pick) this.pick(this.picking === target.dataset.pick ? null : target.dataset.pick);
    });
    this.container.addEventListener("input", ({ target }) => {
      // Typing a setting for many boxes means that it is to change.
      const tick = target.closest(".setting")?.querySelector("[name=change]");
      if (tick && tick !== target) tick.checked = true;
      this.noteTyping();
    });
    this.pick(null);
  }

  get form() {
    return this.container.querySelector("form");
  }

  get isOpen() {
    return !this.container.hidden;
  }

  // `stored` says that the thing exists; `selection` is the boxes that a bulk edit applies to.
  // Gives the server's answer, or nothing if another panel was asked for meanwhile.
  async open(url, { stored = false, at, selection, zoom = true } = {}) {
    const turn = ++this.turn;
    const answer = await ask(url);
    if (turn !== this.turn) return;
    if (answer.error) return answer;
    const scrolled = url === this.url ? this.container.querySelector(".body").scrollTop : 0;
    Object.assign(this, { url, stored, selection });
    this.container.innerHTML = answer.html;
    this.untouched = this.form && valuesOf(this.form);
    if (this.form && !selection) restoreDraft(url, this.form);
    this.dress();
    this.container.querySelector(".body").scrollTop = scrolled;
    if (at) this.moveTo(at);
    if (zoom && !at && !this.corner.zoom() && this.pin?.position) this.map.setView(this.pin.position, 18, { animate: false });
    this.container.querySelector(stored || selection ? "h2" : "input[type=text]").focus({ preventScroll: true });
    return answer;
  }

  // Joins what the server sent to the map and to the drafts.
  dress() {
    this.container.hidden = false;
    byId("list").hidden = true;
    this.pin?.remove();
    const onDrag = () => (this.stored ? this.form.requestSubmit() : this.noteTyping());
    this.pin = this.form?.elements.lat && new Pin(this.map, this.form, { onDrag });
    if (this.form?.elements.ref) this.pin.marker.setIcon(boxIcon());
    const discard = element("button", { type: "button", className: "button small" }, "Discard");
    discard.dataset.discard = "";
    // A bulk edit keeps no draft, which would come back for whichever boxes are ticked next.
    if (!this.selection) this.form?.querySelector("footer .primary")?.after(element("span", { id: "unsaved" }, "Not saved yet ", discard));
    this.noteTyping();
    this.pick(null);
    this.corner.draw(!this.pin);
  }

  noteTyping() {
    if (!byId("unsaved")) return;
    keepDraft(this.url, this.form, this.untouched);
    byId("unsaved").hidden = !hasDraft(this.url);
  }

  moveTo(point) {
    this.pin.moveTo(point);
    this.noteTyping();
  }

  close() {
    this.turn++;
    this.pin?.remove();
    this.pin = this.url = null;
    this.container.replaceChildren();
    this.container.hidden = true;
    byId("list").hidden = false;
    this.pick(null);
    this.corner.draw();
  }

  async save(body) {
    if (this.form.inert) return;
    if (this.selection) body.set("boxes", this.selection);
    const [url, form] = [this.url, Object.assign(this.form, { inert: true })];
    this.noteTyping();
    const answer = await ask(url, body);
    if (answer.message) {
      dropDraft(url);
      return this.onSaved(answer, form.isConnected);
    }
    form.inert = false;
    if (answer.error || !form.isConnected) return this.onError(answer.error ?? "That was not saved.");
    this.container.innerHTML = answer.html;
    this.dress();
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
    this.corner.draw(!this.pin);
  }

  // What the next click on the map places, if not the pin.
  pick(what) {
    this.picking = what;
    for (const button of this.container.querySelectorAll("[data-pick]")) {
      button.ariaPressed = String(button.dataset.pick === what);
    }
    const withoutPin = this.form?.elements.side ? "side" : this.isOpen ? "" : "list";
    const state = what ?? (this.pin ? (this.stored ? "stored" : "new") : withoutPin);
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
      this.moveTo(point);
    } else {
      return false;
    }
    return true;
  }
}
