// Questions to the driver, in a sheet that rises to the thumb, and the one to the phone's GPS.
import { byId, element } from "../page.js";

// Longer finds a position more often under trees, and holds the tap back from the board for longer.
const POSITION_MS = 8_000;
// A rougher position may be in the next street. From masts alone, or with an iPhone's Precise Location off, it is kilometres out.
export const ROUGHEST_METRES = 50;

let open = null; // The function that closes the question on the screen.

// Each choice is [words, value, class]. Gives the chosen value, or null if the sheet is closed.
export function choose(title, content, choices, closing = "Cancel") {
  const heading = element("h2", { id: "question", tabIndex: -1 }, title);
  // Safari before 15.4 takes a dialog for a plain element, so the stylesheet does all the showing.
  const shade = element("dialog", { className: "shade" });
  shade.setAttribute("role", "dialog");
  shade.setAttribute("aria-modal", "true");
  shade.setAttribute("aria-labelledby", heading.id);
  return new Promise((resolve) => {
    const close = (value) => {
      if (open === close) open = null;
      shade.close?.();
      shade.remove();
      resolve(value);
    };
    const button = ([words, value, className = ""]) =>
      element("button", { className, onclick: () => close(value) }, ...[words].flat());
    const list = element("div", { className: "choices", tabIndex: 0 }, ...content, ...choices.map(button));
    shade.append(element("div", { className: "sheet" }, heading, list, button([closing, null, "quiet"])));
    shade.onclose = () => close(null);
    open = close;
    document.body.append(shade);
    shade.showModal?.();
    heading.focus();
    shade.querySelector(".current")?.scrollIntoView({ block: "center" });
  });
}

export const isAsking = () => open !== null;
export const stopAsking = () => open?.(null);

export function confirmed(title, text, action) {
  return choose(title, [element("p", {}, text)], [[action, true, "warning"]]);
}

// Gives the driver's words, which may be none, or null.
export async function written(title, label) {
  const field = element("textarea", { rows: 3, maxLength: 500 });
  const content = [element("label", {}, label, field)];
  return (await choose(title, content, [["Record it", true, "main"]])) && field.value.trim();
}

export async function reasonFrom(title, reasons) {
  const other = "Something else";
  const reason = await choose(title, [], [...reasons, other].map((words) => [words, words]));
  if (reason !== other) return reason;
  const words = await written(title, "In your own words");
  return words === "" ? other : words;
}

// Gives the letters as they were typed, or null.
export async function typedCode() {
  const field = element("input", { autocomplete: "off", spellcheck: false });
  field.setAttribute("autocapitalize", "none");
  field.setAttribute("autocorrect", "off");
  field.onkeydown = ({ key }) => {
    if (key !== "Enter") return true;
    open(true);
    return false; // Or the key would also press the button that gets the focus back.
  };
  const content = [element("label", {}, "The code beside the square on your sheet", field)];
  return (await choose("Type a code", content, [["Open the round", true, "main"]])) && field.value;
}

// The first position that is good enough, or null. A phone's first guess is often rough, and the
// browser's own timeout does not run while it asks for permission.
export function position() {
  let watch;
  return new Promise((resolve) => {
    setTimeout(resolve, POSITION_MS, null);
    const found = ({ coords }) => {
      if (coords.accuracy <= ROUGHEST_METRES) resolve({ lat: coords.latitude, lon: coords.longitude });
    };
    watch = navigator.geolocation.watchPosition(found, () => resolve(null), { enableHighAccuracy: true });
  }).finally(() => navigator.geolocation.clearWatch(watch));
}
