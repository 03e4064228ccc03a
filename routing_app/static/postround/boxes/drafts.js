// What has been typed in a panel and not saved. The browser keeps it, for each account by itself.

import { byId } from "../page.js";

const STORE = `postround-drafts ${byId("desk").dataset.account}`;
const NOT_TYPED = ["csrfmiddlewaretoken", "opened", "pickup"];

// By the panel's address: the fields that differ from what is stored, and what they showed at first.
let drafts = {};

// With storage switched off or full, they last until the page is left.
function read() {
  try {
    drafts = JSON.parse(localStorage.getItem(STORE)) ?? drafts;
  } catch {}
}

function write() {
  try {
    localStorage.setItem(STORE, JSON.stringify(drafts));
  } catch {}
}

read();
addEventListener("storage", read); // Another tab has written.

export function valuesOf(form) {
  const data = new FormData(form);
  const names = [...form.elements].filter((field) => field.name && field.tagName !== "BUTTON").map((field) => field.name);
  return Object.fromEntries(names.filter((name) => !NOT_TYPED.includes(name)).map((name) => [name, data.getAll(name)]));
}

export function hasDraft(url) {
  return url in drafts;
}

export function keepDraft(url, form, stored) {
  const changed = Object.entries(valuesOf(form)).filter(([name, values]) => JSON.stringify(values) !== JSON.stringify(stored[name]));
  if (!changed.length) return dropDraft(url);
  drafts[url] = { fields: Object.fromEntries(changed), opened: form.elements.opened?.value };
  write();
}

export function dropDraft(url) {
  delete drafts[url];
  write();
}

// What the typed fields showed at first comes back too, so that a colleague's change to one is noticed.
export function restoreDraft(url, form) {
  const { fields = {}, opened } = drafts[url] ?? {};
  for (const field of form.elements) {
    if (!Object.hasOwn(fields, field.name)) continue;
    if (["checkbox", "radio"].includes(field.type)) field.checked = fields[field.name].includes(field.value);
    else field.value = fields[field.name][0];
  }
  if (!opened) return;
  const typed = Object.entries(JSON.parse(opened)).filter(([name]) => Object.hasOwn(fields, name));
  form.elements.opened.value = JSON.stringify({ ...JSON.parse(form.elements.opened.value), ...Object.fromEntries(typed) });
}
