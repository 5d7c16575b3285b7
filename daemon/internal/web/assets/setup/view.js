// The set-up: a table for each list of the timetable, whose cells write to the draft.

import { readDeadheads } from "../deadheads.js";
import { ask, banner } from "../dialog.js";
import { $, button, el, field, fill } from "../dom.js";
import * as draft from "../draft.js";
import { count } from "../format.js";
import { at, bound, valueOf, withValue } from "../inputs.js";
import { form } from "../panel/parts.js";
import { store, watch } from "../store.js";
import { showForm } from "../views.js";
import { sections, wordsOf } from "./sections.js";
import { chooseFile } from "./update.js";

// A city has tens of thousands of deadheads. The rest are reached by searching.
const MOST_ROWS = 100;

let open = "depots";

export function startSetup() {
  $("#setup-find").addEventListener("input", draw);
  $("#setup-add").addEventListener("click", () => add(sections[open]));
  $("#setup-upload").addEventListener("click", () => chooseFile(open));
  $("#setup-trips").addEventListener("click", () => chooseFile());
  watch(["view", "timetable", "draft", "deadheads"], draw);
}

function show(name) {
  open = name;
  $("#setup-find").value = "";
  draw();
}

function draw() {
  if (store.view !== "setup" || !store.timetable) return;
  const section = sections[open];
  fill($("#setup-sections"), Object.entries(sections).map(([name, { title }]) => button(title, () => show(name), { id: `setup-${name}`, "aria-pressed": String(name === open) })));
  $("#setup-title").textContent = section.title;
  $("#setup-note").textContent = section.note;
  $("#setup-add").hidden = !section.source.add;
  $("#setup-add").textContent = `Add a ${section.one}`;
  $("#setup-upload").title = `With the columns ${section.upload}`;
  if (open === "deadheads") readDeadheads().catch((error) => banner("deadheads", store.online && `The deadheads could not be read. ${error.message}`, { dismiss: true }));

  const columns = section.columns();
  const words = $("#setup-find").value.toLowerCase().split(/\s+/).filter(Boolean);
  const all = section.source.list();
  const found = words.length ? all.filter(({ item }) => words.every((word) => wordsOf(columns, item).includes(word))) : all;
  // What has just been added comes last, and must be in view.
  const keys = found.filter(({ key }, i) => i < MOST_ROWS || store.draft?.items.has(key) || i === found.length - 1).map(({ key }) => key);
  const shape = JSON.stringify([open, keys, columns.map(({ label }) => label), draft.items("place").length, store.timetable.revision]);
  showForm($("#setup-table"), shape, () => table(section.source, columns, keys));
  const loading = open === "deadheads" && !store.deadheads;
  $("#setup-more").textContent = loading ? "Reading…" : !all.length ? "None yet." : !found.length ? "None matches."
    : found.length > keys.length ? `${count(found.length - keys.length, "more row")}: find them by name.` : "";
}

function inputOf({ kind, label, empty }, id) {
  return Object.assign(kind.make(), { id, ariaLabel: label, placeholder: empty ?? "" });
}

function table(source, columns, keys) {
  const { bind, sync } = bound();
  const cell = (key, row, column) => {
    const { path, kind, name } = column;
    const value = () => at(source.get(key), path);
    if (name) return el("th", { scope: "row" }, name(value()));
    const write = (text) => source.set(key, { [path[0]]: withValue(source.get(key)[path[0]], path.slice(1), kind.read(text)) });
    return el("td", null, bind(inputOf(column, `${path.join("-")}-${row}`), () => kind.show(value()), write));
  };
  const remove = (key, row) => button("✕", () => source.remove(key), { id: `remove-${row}`, class: "quiet", "aria-label": "Remove", title: "Remove" });
  return {
    node: form(el("table.cells", null,
      el("thead", null, el("tr", null, columns.map(({ label }) => el("th", { scope: "col" }, label)), el("th"))),
      el("tbody", null, keys.map((key, row) =>
        el("tr", null, columns.map((column) => cell(key, row, column)), el("td", null, source.remove && remove(key, row))))))),
    sync,
  };
}

function add({ one, source, columns, newColumns = columns }) {
  const inputs = newColumns().map((column) => ({ column, node: Object.assign(inputOf(column, `new-${column.path.join("-")}`), { required: Boolean(column.needed) }) }));
  ask({
    title: `Add a ${one}`,
    body: el("div.pair", null, inputs.map(({ column, node }) => field(column.label, node))),
    verb: "Add",
    act() {
      source.add(inputs.reduce((item, { column, node }) => withValue(item, column.path, column.kind.read(node[valueOf(node)])), {}));
    },
  });
}
