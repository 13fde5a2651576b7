// The view of all conclusions, or of a goal's answers. A click on one unfolds its reason.

import { post } from "./api.js";
import { aside, badge, counted, element, empty, folded } from "./dom.js";
import { reason } from "./reasons.js";
import { rulesOf } from "./state.js";
import { code } from "./syntax.js";

const MOST_ROWS = 200;

export function request(state, limit = MOST_ROWS) {
  const { files, options } = rulesOf(state);
  const { goal, derived, backend, models } = state;
  const common = { files, limit, options: { ...options, backend, models } };
  if (goal.trim()) return ["query", { ...common, goal }];
  const show = state.show.split(",").map((name) => name.trim());
  return ["run", { ...common, derived, show: show.filter(Boolean) }];
}

const hasReason = (goal, { explains }) => goal !== null && explains;
const doubt = ({ truth }) => truth === "undefined" && [" ", badge("undefined")];
const ofModel = (found, number) => found.filter(({ model }) => model === number);

function rest(shown, total) {
  const text = `${counted(total - shown.length, "more row")} in the download`;
  return total > shown.length && element("p", { class: "more aside" }, text);
}

function conclusion(found, page) {
  const line = [code(found.text), doubt(found)];
  if (!hasReason(found.goal, page)) return element("div", { class: "finding" }, line);
  return folded({ class: "finding" }, line, () => reason(found.goal, page));
}

function predicate({ name, conclusions, total }, number, page) {
  const own = ofModel(conclusions, number);
  const count = own.length === conclusions.length ? total : own.length;
  return (
    own.length > 0 && [
      element("h3", {}, name, aside(count.toLocaleString("en"))),
      own.map((found) => conclusion(found, page)),
    ]
  );
}

function answerRows(answer, variables, page) {
  const terms = variables.length ? variables.map((name) => answer.terms[name] ?? "") : [];
  const cells = terms.map((term) => element("td", {}, code(term)));
  cells.push(element("td", {}, variables.length ? doubt(answer) : badge(answer.truth)));
  if (!hasReason(answer.goal, page)) {
    return element("tr", {}, element("td", { class: "handle" }), cells);
  }
  const why = element("td", { class: "unfolded", colspan: cells.length + 1 });
  const below = element("tr", { hidden: "" }, why);
  const label = `The reason for ${answer.goal}`;
  const handle = element("button", { class: "unfold", "aria-label": label });
  const click = () => {
    if (!why.firstChild) why.append(reason(answer.goal, page));
    below.hidden = !below.hidden;
    handle.setAttribute("aria-expanded", !below.hidden);
  };
  handle.setAttribute("aria-expanded", false);
  const first = element("td", { class: "handle" }, handle);
  return [element("tr", { class: "unfolds", click }, first, cells), below];
}

function table({ variables, answers }, number, page, goal = null) {
  const own = ofModel(answers, number);
  if (!own.length) {
    const verdict = variables.length ? "No answers" : "False";
    if (!hasReason(goal, page)) return element("div", { class: "finding" }, verdict);
    const whyNot = folded({ class: "finding" }, "Why not?", () => reason(goal, page));
    return [element("h3", {}, verdict), whyNot];
  }
  const names = variables.map((name) => element("th", { scope: "col" }, `?${name}`));
  const header = element("tr", {}, element("th", { class: "handle" }), names, element("th"));
  return element(
    "table",
    {},
    names.length > 0 && element("thead", {}, header),
    element(
      "tbody",
      {},
      own.map((answer) => answerRows(answer, variables, page)),
    ),
  );
}

function model(reply, number, page) {
  if (reply.answers) return table(reply, number, page, page.state.goal);
  const predicates = reply.predicates.map((found) => predicate(found, number, page));
  return [
    reply.queries.map((query) => [
      element("h3", {}, code(query.title)),
      table(query, number, page),
    ]),
    predicates.some(Boolean) ? predicates : empty("Nothing is concluded."),
  ];
}

/** A filter that is set among the options, as a demo's is, must not pass for missing conclusions. */
function filterNote({ state, change }) {
  const filters = [state.show.trim() && `only ${state.show}`, state.derived && "no given facts"];
  if (state.goal.trim() || !filters.some(Boolean)) return null;
  const click = () => change({ show: "", derived: false });
  const text = `Showing ${filters.filter(Boolean).join(", and ")}. `;
  return element(
    "p",
    { class: "more aside" },
    text,
    element("button", { class: "place", click }, "Show all"),
  );
}

function costText(cost) {
  const levels = Object.entries(cost).sort(([one], [other]) => other - one);
  return levels.length ? `cost ${levels.map(([level, sum]) => `${sum}@${level}`).join(", ")}` : "";
}

export function render(reply, asked) {
  // Reasons are given under the well-founded semantics alone, and not for rules with state.
  const page = { ...asked, explains: asked.state.semantics === "wfs" && !reply.has_state };
  const isStable = page.state.semantics === "stable";
  const groups = reply.predicates ?? [reply];
  const shown = groups.flatMap((group) => group.conclusions ?? group.answers);
  const total = groups.reduce((sum, group) => sum + group.total, 0);
  // A model whose rows were all cut off must not pass for an empty one.
  const whole = total > shown.length ? Math.max(1, ...shown.map((row) => row.model)) : MOST_ROWS;
  const models = reply.models
    .slice(0, whole)
    .map((cost, index) => [
      isStable && element("h2", {}, `Stable model ${index + 1}`, aside(costText(cost))),
      model(reply, index + 1, page),
    ]);
  const actions = reply.actions ?? [];
  const content = [
    models.length ? models : empty("There is no stable model."),
    rest(shown, total),
    filterNote(page),
    actions.length > 0 && element("h3", {}, "Actions", aside("none is performed")),
    actions.map((action) => element("div", { class: "finding" }, code(action))),
  ];
  const status = [
    counted(total, reply.answers ? "answer" : "conclusion"),
    isStable && counted(reply.models.length, "stable model"),
    `on ${reply.backend}`,
    shown.some(({ goal }) => hasReason(goal, page)) && "click one to see why",
  ];
  return { content, status: status.filter(Boolean).join(" · ") };
}

function asCsv({ variables, answers, models }) {
  const quoted = (cell) => (/[",\n\r]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  // JavaScript's numbers lose digits, so all but text is written as its term.
  const cell = ({ values, terms }, name) =>
    typeof values[name] === "string"
      ? values[name]
      : values[name] === null
        ? ""
        : (terms[name] ?? "");
  const hasTruth = !variables.length || answers.some(({ truth }) => truth !== "true");
  const others = [hasTruth && "truth", models.length > 1 && "model"].filter(Boolean);
  const rows = answers.map((answer) => [
    ...variables.map((name) => cell(answer, name)),
    ...others.map((name) => String(answer[name])),
  ]);
  return [[...variables, ...others], ...rows].map((row) => `${row.map(quoted).join()}\n`).join("");
}

function asSwsl({ predicates, models }) {
  const all = Map.groupBy(
    predicates.flatMap(({ conclusions }) => conclusions),
    ({ model }) => model,
  );
  const line = ({ goal, truth }) => (truth === "true" ? `${goal}.\n` : `// undefined: ${goal}\n`);
  const heading = (number) => (models.length > 1 ? `// stable model ${number}\n` : "");
  return models
    .map((_, at) => heading(at + 1) + (all.get(at + 1) ?? []).map(line).join(""))
    .join("\n");
}

/** The page shows only the first rows, so this asks again for all. */
export async function file(_, { state }) {
  const reply = await post(...request(state, null));
  return reply.answers ? ["answers.csv", asCsv(reply)] : ["conclusions.swsl", asSwsl(reply)];
}
