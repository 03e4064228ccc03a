// Choosing a type that is in use fills in its figures.

import { byId, embedded } from "../page.js";

const types = new Map(Object.entries(embedded("type-figures")));

byId("id_type").addEventListener("change", ({ target }) => {
  for (const [name, value] of Object.entries(types.get(target.value.trim()) ?? {})) {
    target.form.elements[name].value = value ?? "";
  }
});
