// The maps and the Print button of the week's cost.

import { paintPicture } from "../maps/drawing/picture.js";
import { byId } from "../page.js";

const read = (script) => JSON.parse(script.textContent);

for (const canvas of document.querySelectorAll(".day-maps canvas")) {
  paintPicture(canvas, { ...read(byId("ground")), ...read(canvas.nextElementSibling) });
}
byId("print").addEventListener("click", () => window.print());
