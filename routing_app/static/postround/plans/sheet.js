// The Print button of the driver sheets.

document.getElementById("print").addEventListener("click", () => window.print());
