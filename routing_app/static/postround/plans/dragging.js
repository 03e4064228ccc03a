// Dragging stops. The browser's own drag and drop works neither within an SVG nor on most phones.

import { count, element } from "../page.js";
import { move, previewIn } from "./editing.js";
import { desk, plan, select, selectedKeys } from "./rounds.js";

const SLACK = 5; // Pixels. Less starts a drag sooner, and turns more clicks into drags.
const EDGE = 36; // Pixels from the edge of a list at which it begins to scroll.

const zones = [];

// `find(under, point, keys)` gives { target, mark }, or nothing. The mark is a rectangle to light up.
export function dropZone(find) {
  zones.push(find);
}

// `keysAt(event)` gives the keys of the stops under the pointer, if any.
export function dragFrom(container, keysAt) {
  if (!plan().move) return;
  container.addEventListener("pointerdown", (down) => {
    const keys = down.button === 0 && !down.shiftKey && keysAt(down);
    if (keys?.length) follow(down, keys);
  });
}

function follow(down, keys) {
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal, capture: true });
  let drag;
  const end = (drops) => {
    listening.abort();
    drag?.end(drops);
  };
  listen("pointermove", (event) => {
    if (!drag && Math.hypot(event.x - down.x, event.y - down.y) > SLACK) {
      if (!keys.every((key) => desk.selected.has(key))) select(keys, "drag");
      document.body.setPointerCapture(event.pointerId); // The row itself may be replaced on the way.
      drag = new Drag(selectedKeys());
    }
    drag?.to(event);
  });
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
  listen("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    end(false);
  });
}

class Drag {
  constructor(keys) {
    const words = keys.length > 1 ? count(keys.length, "stop", "stops") : (desk.stops.get(keys[0])?.place ?? JSON.parse(keys[0])[0]);
    const effect = element("div", { className: "plan-effect" });
    this.keys = keys;
    this.preview = previewIn(effect);
    this.ghost = element("div", { className: "plan-ghost" }, element("strong", {}, words), effect);
    this.mark = element("div", { className: "plan-drop", hidden: true });
    document.body.append(this.ghost, this.mark);
    document.body.classList.add("is-dragging");
    this.frame = requestAnimationFrame(() => this.scroll());
  }

  to({ x, y }) {
    this.point = { x, y };
    const { offsetWidth, offsetHeight } = this.ghost;
    const top = y + 20 + offsetHeight > innerHeight - 60 ? y - 20 - offsetHeight : y + 20;
    this.ghost.style.translate = `${Math.max(Math.min(x + 14, innerWidth - offsetWidth - 8), 0)}px ${top}px`;
    const under = document.elementFromPoint(x, y) ?? document.body;
    const { target, mark } = zones.map((find) => find(under, this.point, this.keys)).find(Boolean) ?? {};
    if (JSON.stringify(target) !== JSON.stringify(this.target)) this.preview(this.keys, target);
    Object.assign(this, { target, scroller: under.closest("[data-scrolls]") });
    this.mark.hidden = !mark;
    if (mark) for (const side of ["left", "top", "width", "height"]) this.mark.style[side] = `${mark[side]}px`;
  }

  // Each frame, as a list scrolls or changes under a pointer that stands still.
  scroll() {
    if (this.scroller) {
      const { left, top, right, bottom } = this.scroller.getBoundingClientRect();
      const push = (at, low, high) => (Math.max(at - high + EDGE, 0) - Math.max(low + EDGE - at, 0)) / 2;
      this.scroller.scrollBy(push(this.point.x, left, right), push(this.point.y, top, bottom));
    }
    this.to(this.point);
    this.frame = requestAnimationFrame(() => this.scroll());
  }

  end(drops) {
    cancelAnimationFrame(this.frame);
    this.preview(this.keys, null);
    this.ghost.remove();
    this.mark.remove();
    document.body.classList.remove("is-dragging");
    select(this.keys, "drop");
    if (drops && this.target) move(this.keys, this.target);
  }
}
