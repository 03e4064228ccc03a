// The maps and the Print button of the driver sheets.

import { paintPicture } from "../maps/drawing/picture.js";

for (const canvas of document.querySelectorAll(".sheet-map canvas")) {
  paintPicture(canvas, JSON.parse(canvas.nextElementSibling.textContent));
}
document.getElementById("print").addEventListener("click", () => window.print());
