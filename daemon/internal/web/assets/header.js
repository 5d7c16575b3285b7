// The header of an open timetable: its state, and what can be done with it as a whole.

import { call, pageOf, request, route } from "./api.js";
import { ask, banner } from "./dialog.js";
import { $, button, el, field, fill } from "./dom.js";
import { saveAs, warningsIn } from "./download.js";
import { count } from "./format.js";
import { store, watch } from "./store.js";

const exports = [
  ["gtfs", "-gtfs.zip", "GTFS feed", "with block ids and shifted times"],
  ["tods", "-tods.zip", "TODS supplement", "pull-outs, deadheads and pull-ins"],
  ["csv", ".csv", "CSV table", "for a spreadsheet"],
  ["svg", ".svg", "SVG chart", "for printing"],
  ["sheets", "-sheets.html", "Block sheets", "a page for each block"],
  ["mps", ".mps", "MPS model", "for another solver"],
];

export function startHeader() {
  $("#title").textContent = store.id;
  document.title = `${store.id} · reblock`;
  $("#copy").addEventListener("click", () => copy(store.id));
  $("#reoptimize").addEventListener("click", reoptimize);
  fill($("#exports"),
    exports.map(([format, ending, ...label]) => download(format, label, "/export", { format }, ending)),
    download("timetable", ["Timetable", "JSON"], "", {}, ".json"),
    download("schedule", ["Schedule", "JSON"], "/schedule", {}, "-schedule.json"));
  watch(["timetable", "schedule", "online", "gone", "failure"], draw);
}

let waitingSince, ticker;

function draw() {
  const { timetable, schedule, online, gone, failure } = store;
  const ready = Boolean(timetable && schedule) && !gone;
  const solving = !schedule?.settled || schedule.revision < timetable?.revision;
  $("#editor").hidden = $("#actions").hidden = $("#views").hidden = !ready;
  $("#waiting").hidden = ready;
  $("#state").className = !online || failure ? "down" : solving ? "busy" : "";
  $("#state").textContent = !online ? "Offline" : !timetable || gone ? ""
    : `Revision ${timetable.revision} · ${failure ? "solve failed" : solving ? "solving…" : "live"}`;
  banner("failure", failure && `The solve failed${schedule ? ", so these blocks are those of revision " + schedule.revision : ""}: ${failure}`);
  clearInterval(ticker);
  if (ready) return;
  const back = el("a", { href: "./" }, "All timetables");
  if (gone) return fill($("#waiting"), el("h2", null, `There is no timetable “${store.id}”`), el("p.faint", null, "It opens here as soon as it is created."), back);
  if (!online || failure) return fill($("#waiting"), back);
  if (!timetable) return fill($("#waiting"), el("p.faint", null, "Loading…")); // a moving bar would slow that
  const timer = el("p.faint", null, "The first blocks show as soon as there are any.");
  fill($("#waiting"), el("h2", null, `Solving ${count(timetable.trips.length, "trip")}…`), el("progress"), timer);
  waitingSince ??= Date.now();
  ticker = setInterval(() => (timer.textContent = `${Math.round((Date.now() - waitingSince) / 1000)} s so far.`), 1000);
}

export function copy(from) {
  const name = el("input", { id: "copy-name", value: `${from} scenario`, required: true });
  ask({
    title: `Copy ${from} as a scenario`,
    body: field("Name", name, "The copy starts from the same blocks. Edits to it leave the original alone."),
    verb: "Copy",
    async act() {
      const id = name.value.trim();
      await call("POST", route("/copy", id), { query: { from } }).catch(nameTaken(id));
      location.assign(pageOf(id));
    },
  });
}

// nameTaken rewords the refusal to create a timetable that exists.
export const nameTaken = (id) => (error) => {
  throw error.code === "stale" ? new Error(`There is already a timetable named “${id}”. Choose another name.`) : error;
};

function reoptimize() {
  ask({
    title: "Re-optimise from scratch?",
    body: el("p", null, "After an edit, reblock changes as few blocks as it can. This drops that preference and publishes the result, " +
      "so many blocks may change for crew scheduling. Locked blocks stay."),
    verb: "Re-optimise",
    act: () => call("POST", route("/reoptimize")),
  });
}

// download fetches the file itself, since a link could not carry the token.
function download(id, [name, note], path, query, ending) {
  return button([name, el("small", null, note)], async () => {
    $("#exports").hidePopover();
    banner("download", `Preparing the download: ${name}…`, { kind: "note" });
    try {
      const response = await request("GET", route(path), { query });
      saveAs(store.id + ending, await response.blob());
      const warnings = warningsIn(response.headers.get("Reblock-Warning"));
      banner("download", warnings && `${name}: ${warnings}`, { kind: "note", dismiss: true });
    } catch (error) {
      banner("download", `The download failed. ${error.message}`, { dismiss: true });
    }
  }, { id: `export-${id}` });
}
