// Talking to the server: handing in a code, sending the taps, and fetching the round.
import { changeBetween } from "./progress.js";
import { allTaps, amendTaps, dropTaps, keep, recall } from "./store.js";

const TAPS_AT_ONCE = 50; // Fewer get through a weaker signal, in more requests.
const PATIENCE_MS = 20_000;
const ROUND_PATIENCE_MS = 120_000;

// What the last attempt found. `fault` is "signal", "server" or "shut out".
export const link = { fault: "", user: "", isCodeBad: false, hasTried: false };

class Fault extends Error {}

const csrfToken = () => document.cookie.match(/(?:^|; )postround_csrf=([^;]*)/)?.[1];

async function request(address, body, patience = PATIENCE_MS) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), patience);
  const options = { signal: giveUp.signal, cache: "no-store", redirect: "error" };
  let response, answer;
  try {
    if (body && !csrfToken()) await fetch("state/", options);
    const post = body && { method: "POST", body, headers: { "X-CSRFToken": csrfToken() } };
    response = await fetch(address, { ...options, ...post });
    answer = await response.json();
  } catch {
    // A page from a hotel's or a depot's wireless network is no answer either.
    throw new Fault(response && !response.ok ? "server" : "signal");
  } finally {
    clearTimeout(timer);
  }
  if (answer.shut_out) link.user = answer.user;
  if (!response.ok) throw new Fault(answer.shut_out ? "shut out" : "server");
  return answer;
}

// A code that was scanned with no signal waits, and is handed in when there is one.
async function enter() {
  const code = await recall("code");
  if (!code) return;
  link.isCodeBad = !(await request("enter/", new URLSearchParams({ code }))).entered;
  if ((await recall("code")) === code) await keep("code", null);
}

export async function leave() {
  try {
    await request("leave/", new URLSearchParams());
  } catch {
    return false;
  }
  await forgetRound();
  return true;
}

async function forgetRound() {
  await keep("round", null);
  await keep("state", null);
  await keep("news", []);
}

// A tap goes again and again, until the server says that it is a record or the office has dealt with it.
// Gives whether any is newly sent.
async function send() {
  const unsent = (await allTaps()).filter((tap) => !tap.sent);
  const unready = unsent.findIndex(isLocating);
  if (unready >= 0) unsent.length = unready;
  let isNews = false;
  for (const van of new Set(unsent.map((tap) => tap.van))) {
    const its = unsent.filter((tap) => tap.van === van);
    for (let first = 0; first < its.length; first += TAPS_AT_ONCE) {
      const some = its.slice(first, first + TAPS_AT_ONCE);
      const body = { van, van_name: some[0].vanName, sent_at: new Date().toISOString(), taps: some.map((tap) => tap.entry) };
      const { refusals, held } = await request("taps/", JSON.stringify(body));
      await amendTaps(some.map(({ number }, at) => [number, { sent: !refusals[at], refusal: refusals[at], isHeld: held[at] }]));
      isNews ||= refusals.includes("");
    }
  }
  return isNews;
}

// The keys of the taps that this page is still finding a position for.
export const locating = new Set();
const isLocating = (tap) => locating.has(tap.entry.key);

async function fetchState() {
  const sent = (await allTaps()).filter((tap) => tap.sent);
  const asked = Date.now();
  const state = await request("state/");
  // The server read its clock at some time during the request, so only the rest is an error.
  state.clockError = Math.max(asked - state.now, 0) + Math.min(Date.now() - state.now, 0);
  const old = await recall("round");
  if (old && old.van !== state.van) await forgetRound();
  await keep("state", state);
  await dropTaps(sent); // The state now has their records.
  return state;
}

async function fetchRound(state) {
  const old = await recall("round");
  if (old?.version === state.version) return;
  const round = await request("round/", null, ROUND_PATIENCE_MS);
  const news = [...((await recall("news")) ?? []), ...changeBetween(old, round, state.records)];
  await keep("news", news);
  await keep("round", round);
}

// Only the office takes a round off the phone: by revoking its code, or taking the account's van.
// A code that merely expires, or being signed out, leaves the driver the round that is under way.
async function beShutOut() {
  const state = await recall("state");
  const hasExpired = state?.until && Date.now() - state.clockError >= state.until - PATIENCE_MS;
  if (state?.until ? !hasExpired : link.user) await forgetRound();
  try {
    await send(); // The office gets them to check, in case the driver never gets back in.
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
}

export async function exchange() {
  try {
    await enter();
    let state = await fetchState();
    try {
      if (await send()) state = await fetchState();
    } finally {
      await fetchRound(state); // Taps that the server cannot store must not hide a handover.
    }
    link.fault = "";
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    link.fault = error.message;
    if (link.fault === "shut out") await beShutOut();
  } finally {
    link.hasTried = true;
  }
}
