// All that the page shows follows from one plain object, which a link holds after its #.
// A browser sends that part to no server.

import { deflated, fromBase64, inflated, toBase64 } from "./bytes.js";

const VIEWS = ["translate", "run", "compare", "graph"];
const DEFAULTS = {
  files: [],
  current: 0,
  about: "",
  view: "translate",
  to: "asp",
  dialect: "",
  form: "plain",
  scale: "",
  goal: "",
  show: "",
  derived: false,
  backend: "auto",
  semantics: "wfs",
  models: 1,
  entailment: "dlp",
  lossy: false,
  of: "predicates",
  options: {}, // those that have no control of their own
};

const BIRDS = `// Birds fly, but the rule for penguins wins.
{usually} flies(?X) :- bird(?X).
{penguins} neg flies(?X) :- penguin(?X).
overrides(penguins,usually).
`;
const ZOO = `% This file is Prolog. Files in any formats are merged.
bird(robin).
penguin(pingu).
bird(X) :- penguin(X).
`;

const EXAMPLE = [
  { name: "birds.swsl", text: BIRDS },
  { name: "zoo.pl", text: ZOO },
];

export const firstState = () => ({ ...DEFAULTS, files: structuredClone(EXAMPLE) });
export const isExample = (files) => JSON.stringify(files) === JSON.stringify(EXAMPLE);

/** The state for what /api/files or /api/demos gives. The choice of view stays as it was. */
export function stateOf(project, before, about = "") {
  const { view, dialect, form, of } = before;
  const to = project.to ?? before.to;
  const { backend, semantics, models, entailment, lossy, ...options } = project.options;
  const { files, goal, derived } = project;
  return {
    ...DEFAULTS,
    ...{ view, to, dialect, form, of, about, files, goal, derived, options },
    ...{ backend, semantics, models, entailment, lossy },
    show: project.show.join(", "),
  };
}

/** The part of a request that all routes share. */
export function rulesOf(state) {
  const { files, semantics, entailment, lossy } = state;
  return { files, options: { ...state.options, semantics, entailment, lossy } };
}

export async function fragmentOf(state) {
  return `#${toBase64(await deflated(JSON.stringify(state)))}`
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}

/** This throws if the link is damaged. Anyone can make a link, so its shape is checked. */
export async function stateFrom(fragment) {
  const encoded = fragment.slice(1).replaceAll("-", "+").replaceAll("_", "/");
  const given = JSON.parse(await inflated(fromBase64(encoded)));
  const state = { ...DEFAULTS };
  for (const [name, value] of Object.entries(DEFAULTS)) {
    if (typeof given[name] === typeof value) state[name] = given[name];
  }
  const isFile = (file) => typeof file.name === "string" && typeof file.text === "string";
  if (!state.files.every(isFile) || !state.files[state.current] || !VIEWS.includes(state.view)) {
    throw new TypeError("the link holds no state");
  }
  return state;
}
