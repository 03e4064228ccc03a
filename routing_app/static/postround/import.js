// Previews a file whenever it or the reading of its columns changes, and imports it on request.

import { colour, config, dot, openMap } from "./maps/map.js";
import { ask, byId, element, embedded } from "./page.js";

const form = byId("import");
const preview = byId("preview");
const map = openMap();
const points = L.featureGroup().addTo(map);
const { file } = form.elements; // The map's own boxes need none.
let latest = 0;

async function send(previewing) {
  const body = new FormData(form);
  if (previewing) body.set("preview", "yes");
  const [turn, focused] = [++latest, document.activeElement.id];
  preview.ariaBusy = "true";
  if (byId("confirm")) byId("confirm").disabled = true;
  const answer = await ask(location.pathname, body);
  if (turn !== latest) return;
  if (answer.next) return location.assign(answer.next);
  preview.ariaBusy = "false";
  if (answer.error) {
    // A browser refuses to send a file that was saved again after it was chosen.
    const message = `${answer.error} If the file has changed, choose it again.`;
    preview.replaceChildren(element("p", { className: "notice error", role: "alert" }, message));
  } else {
    preview.innerHTML = answer.html;
    (preview.querySelector(`[id="${focused}"]`) ?? preview.querySelector("h2"))?.focus();
  }
  for (const part of document.querySelectorAll(".before-preview")) part.hidden = true;
  drawPoints(embedded("preview-points") ?? []);
}

function drawPoints(rows) {
  points.clearLayers();
  const colours = { added: colour("pickup"), changed: colour("unsure"), unchanged: colour("inactive") };
  for (const [lat, lon, fate, title] of rows) {
    dot([lat, lon], colours[fate]).bindTooltip(() => element("span", {}, title)).addTo(points);
  }
  if (rows.length && !config.extent) map.fitBounds(points.getBounds(), { maxZoom: 16 });
}

preview.addEventListener("click", (event) => {
  const { lat, lon } = event.target.dataset;
  if (!lat) return;
  event.preventDefault();
  map.setView([Number(lat), Number(lon)], 18);
});
form.addEventListener("change", ({ target }) => {
  // Another file has other columns.
  if (target.type === "file") preview.replaceChildren(element("p", { className: "help" }, "Reading …"));
  if (!file || file.files.length) send(true);
  else preview.replaceChildren();
});
// Otherwise, choosing the same file after correcting it would be no change.
file?.addEventListener("click", ({ target }) => {
  target.value = "";
  preview.replaceChildren();
  drawPoints([]);
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.submitter?.id !== "confirm");
});
// The file may have been chosen before this script ran, or kept by the Back button.
if (file?.files.length) send(true);
else drawPoints(embedded("preview-points") ?? []);
