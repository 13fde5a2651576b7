// The left pane: the files' tabs, the current file's name and format, and its editor.

import { fromBase64, toBase64 } from "./bytes.js";
import { byId, download, element, option, selectTab, show, withArrowKeys } from "./dom.js";
import { Editor } from "./editor.js";
import { isExample } from "./state.js";

const NOT_TEXT = "This file is not UTF-8 text, so it is sent as it is and cannot be edited.";

export class Files {
  #state;
  #formats;
  #onChange;
  #editor;
  #diagnostics = [];

  constructor(formats, onChange) {
    this.#formats = formats.filter((format) => format.reads);
    this.#onChange = onChange;
    this.#editor = new Editor(byId("text"), byId("painted"), (text) => {
      this.#file.text = text;
      onChange();
    });
    const names = this.#formats.map(({ name }) => name).sort();
    show(
      byId("format"),
      option(""),
      names.map((name) => option(name)),
    );
    withArrowKeys(byId("files"));

    const onEdit = (id, type, edit) => {
      byId(id).addEventListener(type, async ({ target }) => {
        await edit(target);
        this.#changed();
      });
    };
    onEdit("name", "change", ({ value }) => (this.#file.name = value.trim() || this.#file.name));
    onEdit("format", "change", ({ value }) => (this.#file.format = value || null));
    onEdit("merged", "change", ({ checked }) => (this.#file.included = !checked));
    onEdit("remove", "click", () => this.#remove());
    onEdit("chosen", "change", (input) => this.#upload(input.files));
    byId("add").addEventListener("click", () => this.#add());
    byId("open").addEventListener("click", () => byId("chosen").click());
    byId("save").addEventListener("click", () => {
      const { name, text, base64 } = this.#file;
      download(name, base64 ? fromBase64(base64) : text);
    });
    this.#acceptDrops();
  }

  get #file() {
    return this.#state.files[this.#state.current];
  }

  open(state) {
    this.#state = state;
    this.#diagnostics = [];
    this.#render();
  }

  mark(diagnostics) {
    this.#diagnostics = diagnostics.filter(({ severity }) => severity !== "note");
    const of = (file) => this.#diagnostics.filter((found) => found.file === file.name);
    this.#state.files.forEach((file, index) => {
      const { classList } = byId("files").children[index];
      const hasError = of(file).some(({ severity }) => severity === "error");
      classList.toggle("error", hasError);
      classList.toggle("warning", !hasError && of(file).length > 0);
    });
    this.#editor.mark(of(this.#file));
  }

  /** A file and a line, as a button that leads there if the file is one of these. */
  place = (name, line = 0, column = 0) => {
    const text = line ? `${name}:${line}` : name;
    const index = () => this.#state.files.findIndex((file) => file.name === name);
    if (index() < 0) return name && element("span", { class: "place" }, text);
    const click = () => {
      this.#select(Math.max(index(), 0));
      this.#editor.goTo(line || 1, column);
    };
    return element("button", { class: "place", click }, text);
  };

  #select(index) {
    this.#state.current = index;
    this.#render();
  }

  #changed() {
    this.#render();
    this.#onChange();
  }

  #render() {
    const { files, current } = this.#state;
    const list = byId("files");
    // Tabs are kept, so that the one with the focus keeps it.
    while (list.children.length > files.length) list.lastChild.remove();
    files.forEach((file, index) => {
      const click = () => this.#select(index);
      const tab =
        list.children[index] ?? list.appendChild(element("button", { role: "tab", click }));
      tab.textContent = file.name;
      tab.classList.toggle("included", Boolean(file.included));
    });
    selectTab(list, list.children[current]);
    list.children[current].scrollIntoView({ block: "nearest", inline: "nearest" });

    const { name, text, base64, format, included } = this.#file;
    const guess = this.#formatOf(name);
    byId("name").value = name;
    byId("format").options[0].textContent = guess ? `auto (${guess})` : "auto";
    byId("format").value = format ?? "";
    byId("merged").checked = !included;
    byId("remove").disabled = files.length === 1;
    this.#editor.open(base64 ? NOT_TEXT : text, base64 ? "" : (format ?? guess), Boolean(base64));
    this.mark(this.#diagnostics);
  }

  /** Where several formats share an extension, the server tells them apart by the content. */
  #formatOf(name) {
    const claims = ({ extensions }) => extensions.some((end) => name.toLowerCase().endsWith(end));
    return this.#formats.find(claims)?.name ?? "";
  }

  #add() {
    const { files } = this.#state;
    let number = files.length + 1;
    while (files.some(({ name }) => name === `rules${number}.swsl`)) number++;
    this.#state.current = files.push({ name: `rules${number}.swsl`, text: "" }) - 1;
    this.#changed();
    byId("name").select();
  }

  #remove() {
    const { name, text } = this.#file;
    if (text.trim() && !confirm(`Remove ${name} from the page?`)) return;
    this.#state.files.splice(this.#state.current, 1);
    this.#state.current = Math.min(this.#state.current, this.#state.files.length - 1);
  }

  /** A file takes the place of one with its name. Nobody wants the example merged with theirs. */
  async #upload(chosen) {
    const { files } = this.#state;
    const added = await Promise.all([...chosen].map(contentOf));
    if (added.length && isExample(files)) files.length = 0;
    for (const file of added) {
      const index = files.findIndex(({ name }) => name === file.name);
      this.#state.current = index < 0 ? files.length : index;
      files[this.#state.current] = file;
    }
    byId("chosen").value = "";
  }

  #acceptDrops() {
    const hasFiles = (event) => event.dataTransfer.types.includes("Files");
    document.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
    document.addEventListener("drop", async (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      await this.#upload(event.dataTransfer.files);
      this.#changed();
    });
  }
}

async function contentOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = new TextDecoder().decode(bytes);
  if (/[\0\ufffd]/.test(text)) return { name: file.name, text: "", base64: toBase64(bytes) };
  return { name: file.name, text: text.replaceAll("\r\n", "\n") };
}
