// Filters, zoom and the keys that work anywhere on the page.

import { zoom } from "./chart/board.js";
import { $, fill, option } from "./dom.js";
import * as draft from "./draft.js";
import { undo } from "./panel/history.js";
import { select, store, update, watch } from "./store.js";
import { focusView } from "./views.js";
import { capital } from "./words.js";

const ZOOM_STEP = 1.5;

export function startToolbar() {
  for (const name of ["line", "depot", "only"]) {
    $(`#${name}`).addEventListener("change", (event) => update({ filter: { ...store.filter, [name]: event.target.value } }));
  }
  $("#zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
  $("#zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
  $("#zoom-fit").addEventListener("click", () => zoom(0));
  $("#add-trip").addEventListener("click", addTrip);
  document.addEventListener("keydown", shortcut);
  watch(["timetable", "filter"], drawFilters);
}

function drawFilters() {
  const { timetable, filter } = store;
  const choices = { line: [...timetable.lineIndex.keys()].filter(Boolean), depot: timetable.depots.map((depot) => depot.id) };
  for (const [name, values] of Object.entries(choices)) {
    // A filter on something that an edit removed stays listed, so that it can be lifted.
    if (filter[name] && !values.includes(filter[name])) values.push(filter[name]);
    fill($(`#${name}`), option("", `All ${name}s`), values.map((value) => option(value, `${capital(name)} ${value}`)));
  }
  for (const [name, value] of Object.entries(filter)) {
    $(`#${name}`).value = value;
    $(`#${name}`).classList.toggle("active", value !== "");
  }
}

// addTrip starts from the selected trip, or from one of the filtered line.
function addTrip() {
  const like = draft.trip(store.selection?.trip) ?? store.timetable.trips.find((t) => !store.filter.line || t.line === store.filter.line);
  select({ trip: draft.addTrip(like) });
  queueMicrotask(() => $("#details [data-first]").select());
}

const shortcuts = {
  "/": () => $("#search").select(),
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: () => zoom(0),
};

function shortcut(event) {
  if (event.defaultPrevented || $("#editor").hidden || $("dialog, :popover-open")) return;
  const typing = event.target.matches("input:not([type=checkbox]), select");
  if ((event.ctrlKey || event.metaKey) && event.key === "s") {
    if (store.draft) $("#save").click();
  } else if ((event.ctrlKey || event.metaKey) && event.key === "z" && !typing) {
    if (!store.draft && !event.repeat && store.history[0]?.undoable) undo(store.history[0]);
  } else if (event.key === "Escape") {
    if (event.target.matches("#chart, #trips")) select(null);
    focusView();
  } else if (store.view === "board" && !typing && !event.ctrlKey && !event.metaKey && !event.altKey && Object.hasOwn(shortcuts, event.key)) {
    shortcuts[event.key]();
  } else {
    return;
  }
  event.preventDefault();
}
