// Starts the page, and asks the server again whenever the state changes.

import * as run from "./answers.js";
import { Failure, failure, get, post } from "./api.js";
import * as compare from "./comparison.js";
import { Controls } from "./controls.js";
import { diagnosticList } from "./diagnostics.js";
import { byId, counted, download, element, option, show } from "./dom.js";
import { Files } from "./files.js";
import * as graph from "./graph.js";
import { firstState, fragmentOf, stateFrom, stateOf } from "./state.js";
import * as translate from "./translation.js";

const VIEWS = { translate, run, compare, graph };
const PAUSE = 150; // milliseconds without a key, after which the server is asked
const LONGEST_LINK = 1_000_000;
const CANNOT_BE_KEPT = 3;
// A remedy names a flag of the command line. Here that is a button.
const REMEDIES = [
  { flag: "--semantics stable", label: "Use stable models", fields: { semantics: "stable" } },
  { flag: "--scale 2", label: "Write decimals as hundredths", fields: { scale: "2" } },
  { flag: "--lossy", label: "Drop what cannot be kept", fields: { lossy: true } },
];

const about = await get("about");
const files = new Files(about.formats, changed);
const controls = new Controls(about, changed);

let state = firstState();
let shown = null; // the latest reply, and the page as it was when that was asked for
let asking = new AbortController();
let timer;

function open(opened, notices = []) {
  state = opened;
  byId("about").textContent = byId("about").title = state.about;
  files.open(state);
  controls.open(state);
  shown = null;
  return refresh(notices);
}

function changed() {
  asking.abort();
  byId("output").ariaBusy = true;
  clearTimeout(timer);
  timer = setTimeout(() => Promise.all([refresh(), remember("replaceState")]), PAUSE);
}

function change(fields) {
  controls.open(Object.assign(state, fields));
  changed();
}

async function remember(how) {
  const fragment = await fragmentOf(state);
  const fits = fragment.length < LONGEST_LINK;
  history[how](null, "", fits ? fragment : location.pathname);
  return fits;
}

async function refresh(notices = []) {
  asking.abort();
  const { signal } = (asking = new AbortController());
  const page = {
    state: structuredClone(state),
    formats: about.formats,
    place: files.place,
    change,
  };
  const view = VIEWS[state.view];
  if (shown?.page.state.view !== state.view) {
    shown = null;
    show(byId("result"));
    offerResult(false);
  }
  byId("output").ariaBusy = true;
  byId("status").textContent = "Working…";
  try {
    const reply = await post(...view.request(page.state), signal);
    const { content, status } = view.render(reply, page);
    shown = { reply, page };
    show(byId("result"), content);
    finish([...notices, ...reply.diagnostics], status, true);
  } catch (error) {
    if (!signal.aborted) showFailure(error, notices);
  }
}

function offerResult(isOffered) {
  byId("copy").disabled = byId("download").disabled = !isOffered;
}

function finish(diagnostics, status, isCurrent) {
  show(byId("diagnostics"), diagnosticList(diagnostics, files.place));
  byId("diagnostics").append(...remedyButtons(diagnostics));
  files.mark(diagnostics);
  byId("status").textContent = status;
  offerResult(isCurrent);
  // The last result stays in sight while a line is half typed, but it cannot be used.
  byId("result").classList.toggle("stale", !isCurrent);
  byId("result").inert = !isCurrent;
  byId("output").ariaBusy = false;
}

function showFailure(error, notices = []) {
  if (!(error instanceof Failure)) throw error;
  const errors = error.diagnostics.filter(({ severity }) => severity === "error");
  finish([...notices, ...error.diagnostics], counted(errors.length, "error"), false);
  if (error.exitStatus === CANNOT_BE_KEPT) show(byId("result"));
}

function remedyButtons(diagnostics) {
  const isNamed = (flag) => diagnostics.some(({ remedy }) => remedy.includes(flag));
  const isSet = (fields) => Object.entries(fields).every(([name, value]) => state[name] === value);
  return REMEDIES.filter(({ flag, fields }) => isNamed(flag) && !isSet(fields)).map(
    ({ label, fields }) => element("button", { click: () => change(fields) }, label),
  );
}

/** The state that the link holds, or else the files that the server was started with. */
async function openAddress() {
  try {
    if (location.hash.length > 1) return open(await stateFrom(location.hash).catch(damagedLink));
    const project = await get("files");
    return open(project.files.length ? stateOf(project, firstState()) : firstState());
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return open(firstState(), error.diagnostics);
  }
}

function damagedLink() {
  throw failure("bad-link", "this link is damaged or cut short, so an example is shown instead");
}

/** It gets an entry in the history, so that Back returns to what the user had written. */
async function openDemo({ target }) {
  const name = target.value;
  if (!name) return;
  const project = await get(`demos/${name}`);
  clearTimeout(timer);
  await remember("replaceState");
  open(stateOf(project, state, about.demos[name]));
  await remember("pushState");
}

/** A page that comes from another host over plain HTTP has no clipboard. */
async function copied(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

/** The button says for a moment what came of its click. */
function withOutcome(button, act) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    button.textContent = (await act().catch(showFailure)) ?? label;
    setTimeout(() => (button.textContent = label), 2000);
  });
}

async function share() {
  if (!(await remember("replaceState"))) return "Too large";
  return (await copied(location.href)) ? "Copied" : "Copy the address";
}

async function resultFile() {
  const { reply, page } = shown;
  return VIEWS[page.state.view].file(reply, page);
}

async function copy() {
  const [, text] = await resultFile();
  return (await copied(text)) ? "Copied" : "No clipboard";
}

async function save() {
  download(...(await resultFile()));
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function setTheme(theme) {
  if (theme) document.documentElement.dataset.theme = localStorage.theme = theme;
  const isDark = theme ? theme === "dark" : prefersDark.matches;
  byId("theme").ariaPressed = isDark;
}

setTheme(localStorage.theme);
prefersDark.addEventListener("change", () => setTheme(localStorage.theme));
byId("theme").addEventListener("click", ({ target }) =>
  setTheme(target.ariaPressed === "true" ? "light" : "dark"),
);
byId("demos").append(
  ...Object.keys(about.demos).map((name) => option(name, name.replaceAll("_", " "))),
);
byId("demos").addEventListener("change", (event) => openDemo(event).catch(showFailure));
withOutcome(byId("share"), share);
withOutcome(byId("copy"), copy);
byId("download").addEventListener("click", () => save().catch(showFailure));
addEventListener("popstate", () => {
  byId("demos").value = "";
  openAddress();
});
await openAddress();
