// What the driver must be told besides the round: of the signal, the clock and refused taps.
import { count, element } from "../page.js";

const NOTICED_CLOCK_ERROR_MS = 60_000;

export const isWaiting = (tap) => !tap.sent && !tap.isHeld;

export function sendingStatus(taps, link, round) {
  const waiting = taps.filter(isWaiting).length;
  const fault = { signal: "No signal", server: "Server fault" }[link.fault];
  const held = taps.filter((tap) => tap.isHeld).length;
  const rest = held ? `${held} to check` : !fault && round && link.hasTried && "All sent";
  const words = [fault, waiting ? `${waiting} to send` : rest];
  return words.filter(Boolean).join(" · ");
}

export function notices({ round, state, taps, link, troubles, dismiss }) {
  const found = [...troubles].map((text) => notice(text, "bad"));
  if (link.isCodeBad) found.push(notice("That code is mistyped, expired or revoked. Try again, or ask for a new sheet.", "bad"));
  if (link.fault === "shut out" && round) {
    const cause = state?.until ? "Your code has expired" : "You are signed out";
    found.push(notice(`${cause}. Carry on: your taps are kept, and count once you are back in.`));
  }
  if (round && link.fault && state && state.version !== round.version) {
    found.push(notice("Your round has changed, and the phone has not been able to fetch it yet."));
  }
  if (Math.abs(state?.clockError) >= NOTICED_CLOCK_ERROR_MS) {
    const minutes = count(Math.round(Math.abs(state.clockError) / 60_000), "minute", "minutes");
    const way = state.clockError > 0 ? "fast" : "slow";
    found.push(notice(`This phone's clock is ${minutes} ${way}. Set it, as your taps take their time from it.`));
  }
  const stranded = taps.filter((tap) => isWaiting(tap) && !tap.refusal && tap.van !== state?.van);
  for (const name of new Set(stranded.map((tap) => tap.vanName))) {
    const many = count(stranded.filter((tap) => tap.vanName === name).length, "tap", "taps");
    found.push(notice(`This phone still has ${many} of ${name} to send.`));
  }
  const held = taps.filter((tap) => tap.isHeld);
  for (const cause of new Set(held.map((tap) => tap.refusal))) {
    const many = count(held.filter((tap) => tap.refusal === cause).length, "tap", "taps");
    found.push(notice(`The office has ${many} to check. ${cause}`));
  }
  for (const tap of taps.filter((tap) => isWaiting(tap) && tap.refusal)) {
    const button = element("button", { onclick: () => dismiss(tap) }, "I have told the office");
    found.push(notice(`Not accepted: ${tap.words}. ${tap.refusal}`, "bad", button));
  }
  return found;
}

function notice(text, kind = "warning", ...more) {
  return element("div", { className: `notice ${kind}` }, element("p", {}, text), ...more);
}
