// The recent edits with their effects, the outcome of the latest, and Undo.

import { call, newId, route } from "../api.js";
import { banner } from "../dialog.js";
import { $, button, el, fill } from "../dom.js";
import { elapsed, moment } from "../format.js";
import { refresh } from "../live.js";
import { store, update, watch } from "../store.js";
import { effectOf } from "./parts.js";

const verbs = { put: "saved", delete: "deleted", set: "changed" };
const phrases = { put_lock: "locked block", delete_lock: "unlocked block", put_timetable: "loaded timetable" };

const settings = (op, names) => `changed ${names.replaceAll(" ", ", ").replaceAll("_", " ")}${op.startsWith("set_costs") ? " cost" : ""}`;

// inWords turns a summary's "put_trip t1" into "Saved trip t1".
export function inWords(summary) {
  const text = summary
    .replace(/(?<=^|, )set_(?:rules|costs) ([a-z_ ]+?)(?=,| and \d|$)/g, settings)
    .replace(/(?<=^|, )(put|delete|set)_([a-z_]+)/g, (op, verb, noun) => phrases[op] ?? `${verbs[verb]} ${noun.replace("_", " ")}`);
  return text.charAt(0).toUpperCase() + text.slice(1);
}

async function undo(edit) {
  try {
    await call("POST", route("/undo"), { query: { base_revision: edit.revision, edit_id: newId() } });
    banner("undo");
  } catch (error) {
    const why = error.code === "stale" ? "Another edit was saved after it, and only the last can be undone." : error.message;
    banner("undo", `Revision ${edit.revision} was not undone. ${why}`, { dismiss: true });
  }
  await refresh().catch(() => {});
}

function undoButton(edit, id) {
  return edit?.undoable && button("Undo", (event) => event.detail < 2 && undo(edit), { id, "aria-label": `Undo revision ${edit.revision}` });
}

export function drawHistory() {
  fill($("#history"), el("ol.entries", null, store.history.map((edit) => el("li", null,
    el("div.title", null, el("b", null, inWords(edit.summary)), undoButton(edit, "undo")),
    edit.effect ? effectOf(edit.effect) : el("span.faint", null, edit.revision > store.schedule.revision ? "Solving…" : "Solved with the next edit"),
    el("small", null, `Revision ${edit.revision} · ${moment(edit.time)}`, edit.effect && ` · solved in ${elapsed(edit.effect.seconds)}`)))));
}

export function startOutcome() {
  watch(["change", "draft", "history", "filter"], drawOutcome);
}

// drawOutcome tells everyone who has the page open what the latest edit did.
function drawOutcome() {
  const { change, filter, schedule } = store;
  if (!change || store.draft) return fill($("#outcome"));
  const edit = change.edited && store.history.find(({ revision }) => revision === schedule.revision);
  const only = filter.only === "changed";
  const show = () => update({ filter: { line: "", depot: "", only: only ? "" : "changed" } });
  const dismiss = () => update({ change: null, filter: { ...filter, only: only ? "" : filter.only } });
  fill($("#outcome"),
    el("div.title", null, el("span", null, edit ? inWords(edit.summary) : "Optimised further"),
      button("✕", dismiss, { class: "quiet", "aria-label": "Dismiss" })),
    effectOf(change),
    el("div.buttons", null,
      (only || change.blocks_changed.length + change.blocks_added.length > 0) &&
        button("Only changed blocks", show, { id: "only-changed", "aria-pressed": String(only) }),
      edit && undoButton(edit, "undo-latest")));
}
