// A form marked data-once ignores the second half of a double click, whose answer would replace
// the first one's.

const DOUBLE_CLICK_MS = 2000;
let sentAt = -Infinity;

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-once]")) return;
  if (event.timeStamp - sentAt < DOUBLE_CLICK_MS) event.preventDefault();
  else sentAt = event.timeStamp;
});
