// Questions to the driver, in a sheet that rises to the thumb, and the one to the phone's GPS.
import { byId, element } from "../page.js";

// Longer finds a position more often under trees, and holds the tap back from the board for longer.
const POSITION_MS = 8_000;

// Each choice is [words, value, class]. Gives the chosen value, or null if the sheet is closed.
export function choose(title, content, choices, closing = "Cancel") {
  const sheet = element("dialog", { className: "sheet" });
  const heading = element("h2", { id: "question", tabIndex: -1, autofocus: true }, title);
  sheet.setAttribute("aria-labelledby", heading.id);
  return new Promise((resolve) => {
    let chosen = null;
    const buttons = [...choices, [closing, null, "quiet"]].map(([words, value, className = ""]) => {
      const onclick = () => {
        chosen = value;
        sheet.close();
      };
      return element("button", { className, onclick }, ...[words].flat());
    });
    const close = buttons.pop();
    sheet.append(heading, element("div", { className: "choices", tabIndex: 0 }, ...content, ...buttons), close);
    sheet.onclose = () => {
      sheet.remove();
      resolve(chosen);
    };
    document.body.append(sheet);
    sheet.showModal();
    sheet.querySelector(".current")?.scrollIntoView({ block: "center" });
  });
}

export const isAsking = () => byId("question") !== null;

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

// One fix, or null. The browser's own timeout does not run while it asks for permission.
export function position() {
  return new Promise((resolve) => {
    setTimeout(resolve, POSITION_MS, null);
    const found = ({ coords }) => resolve({ lat: coords.latitude, lon: coords.longitude });
    const options = { enableHighAccuracy: true, timeout: POSITION_MS };
    navigator.geolocation.getCurrentPosition(found, () => resolve(null), options);
  });
}
