// Errors, warnings and what was not kept, each with a way to its line.

import { counted, element } from "./dom.js";

const MOST_SHOWN = 4;

/** Those that say the same are one, with all their places. */
function diagnostic(alike, place) {
  const { severity, code, message, remedy } = alike[0];
  return element(
    "div",
    { class: `diagnostic ${severity}` },
    element("strong", {}, `${severity} · ${code}`),
    alike.map(({ file, line, column }) => [place(file, line, column), " "]),
    element("p", {}, message),
    remedy && element("p", { class: "aside" }, remedy),
  );
}

/** The first few, and the rest behind a button. */
export function diagnosticList(diagnostics, place) {
  const words = ({ severity, message, remedy }) => [severity, message, remedy].join("\n");
  const groups = [...Map.groupBy(diagnostics, words).values()];
  const listed = (part) => part.map((alike) => diagnostic(alike, place));
  const rest = groups.slice(MOST_SHOWN);
  const click = ({ target }) => target.replaceWith(...listed(rest));
  return [
    listed(groups.slice(0, MOST_SHOWN)),
    rest.length > 0 && element("button", { click }, `Show ${counted(rest.length, "other")}`),
  ];
}
