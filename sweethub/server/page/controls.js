// The right pane's tabs and options. A control's name is that of its field in the state.

import { byId, option, selectTab, show, withArrowKeys } from "./dom.js";

export class Controls {
  #state;
  #formats;
  #form = byId("controls");

  constructor({ formats, backends }, onChange) {
    this.#formats = formats;
    const { to, backend } = this.#form.elements;
    show(
      to,
      formats
        .filter(({ writes }) => writes)
        .map(({ name }) => name)
        .sort()
        .map((name) => option(name)),
    );
    show(
      backend,
      ["auto", ...backends].map((name) => option(name)),
    );

    this.#form.addEventListener("submit", (event) => event.preventDefault());
    // Some ways of choosing give only one of these events.
    for (const type of ["input", "change"]) {
      this.#form.addEventListener(type, ({ target }) => {
        if (this.#state[target.name] === valueOf(target)) return;
        this.#state[target.name] = valueOf(target);
        this.#showRelevant();
        onChange();
      });
    }
    withArrowKeys(byId("views"));
    byId("views").addEventListener("click", ({ target }) => {
      this.#state.view = target.dataset.view ?? this.#state.view;
      this.#showRelevant();
      onChange();
    });
    byId("more").addEventListener("click", ({ target }) => {
      byId("options").hidden = !byId("options").hidden;
      target.setAttribute("aria-expanded", !byId("options").hidden);
    });
  }

  open(state) {
    this.#state = state;
    for (const control of this.#form.querySelectorAll("[name]")) {
      control[control.type === "checkbox" ? "checked" : "value"] = state[control.name];
    }
    this.#showRelevant();
  }

  #showRelevant() {
    const state = this.#state;
    selectTab(byId("views"), byId("views").querySelector(`[data-view=${state.view}]`));
    for (const label of this.#form.querySelectorAll("[data-for]")) {
      label.hidden = !label.dataset.for.includes(state.view);
    }
    const { dialect, models, scale } = this.#form.elements;
    const dialects = this.#formats.find(({ name }) => name === state.to)?.dialects ?? [];
    if (!dialects.includes(state.dialect)) state.dialect = "";
    show(
      dialect,
      option("", "none"),
      dialects.map((name) => option(name)),
    );
    dialect.value = state.dialect;
    dialect.parentElement.hidden ||= !dialects.length;
    models.parentElement.hidden ||= state.semantics !== "stable";
    scale.parentElement.hidden ||= state.to !== "asp";
  }
}

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  return control.type === "number" ? Number(control.value) : control.value;
}
