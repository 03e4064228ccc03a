// What every script needs: making elements, and asking the server.

// Users' text only ever goes in as a text node, so it cannot become markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId(id) {
  return document.getElementById(id);
}

// The content of a json_script element, if the page has it.
export function embedded(id) {
  return byId(id) && JSON.parse(byId(id).textContent);
}

export function count(number, one, many) {
  return `${number.toLocaleString("en-GB")} ${number === 1 ? one : many}`;
}

// Whether a key went to a field, and so is no shortcut.
export function isTyping({ target }) {
  return target.matches("input:not([type=checkbox], [type=radio]), textarea, select");
}

const FAULTS = {
  403: "You may not do that here. If you should, reload the page and sign in again.",
  404: "Someone has deleted that.",
  413: "That is too large to send.",
};

// Gets, or with a body posts. The answer is the server's JSON, or { html }, or { error }.
export async function ask(url, body) {
  const headers = { "X-Requested-With": "fetch" };
  const token = document.querySelector("[name=csrfmiddlewaretoken]");
  if (body && token) headers["X-CSRFToken"] = token.value;
  try {
    const response = await fetch(url, { method: body ? "POST" : "GET", body, headers });
    if (response.redirected) return { error: "You are signed out. Sign in again in another tab." };
    if (!response.ok) return { error: FAULTS[response.status] ?? "The server could not do that." };
    const isJson = response.headers.get("Content-Type").includes("json");
    return isJson ? await response.json() : { html: await response.text() };
  } catch {
    return { error: "The server cannot be reached. Try again in a moment." };
  }
}
