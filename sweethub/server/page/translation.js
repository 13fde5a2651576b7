// The view of a translation. Each view has these three functions: `request` gives the route and
// the body, `render` gives the content and a status, and `file` gives a name and a text to save.

import { badge, counted, element } from "./dom.js";
import { rulesOf } from "./state.js";
import { paintedLine, tokensByLine } from "./syntax.js";

const MOST_LINES = 3000;

export function request(state) {
  const { files, options } = rulesOf(state);
  const { to, form } = state;
  const dialect = state.dialect || null;
  const scale = (to === "asp" && state.scale.trim()) || null;
  return ["translate", { files, to, options: { ...options, form, dialect, scale } }];
}

function verdict(diagnostics) {
  const dropped = diagnostics.filter(({ message }) => message.startsWith("dropped: "));
  if (dropped.length) return badge("error", `${dropped.length} not kept`);
  if (diagnostics.length) return badge("warning", counted(diagnostics.length, "warning"));
  return badge("true", "meaning kept");
}

export function render({ text, route, diagnostics }, { state }) {
  const steps = route.map(({ kind, name, description }) =>
    element("li", { class: kind }, element("span", { title: description }, name)),
  );
  const lines = tokensByLine(text.trimEnd(), state.to);
  const content = [
    element(
      "ol",
      { class: "route", "aria-label": "The route" },
      steps,
      element("li", { class: "verdict" }, verdict(diagnostics)),
    ),
    element("div", { class: "code" }, lines.slice(0, MOST_LINES).map(paintedLine)),
    lines.length > MOST_LINES && element("p", { class: "more aside" }, "Download it for the rest."),
  ];
  return { content, status: `${counted(lines.length, "line")} · ${route.at(-1).description}` };
}

export function file({ text }, { state, formats }) {
  const stem = state.files[0].name.replace(/\.[^./]*$/, "");
  const { extensions } = formats.find(({ name }) => name === state.to);
  return [stem + (extensions[0] ?? `.${state.to}`), text];
}
