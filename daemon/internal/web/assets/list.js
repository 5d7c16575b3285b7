// The list of timetables.

import { call, pageOf, route } from "./api.js";
import { ask, problem } from "./dialog.js";
import { $, button, el, fill, table } from "./dom.js";
import { moment, number } from "./format.js";
import { copy } from "./header.js";
import { store } from "./store.js";

const EVERY_MS = 2000;

let drawn;

// startList asks again every few seconds, as the list has no event stream.
export async function startList() {
  if (!document.hidden || !drawn) await load();
  setTimeout(startList, EVERY_MS);
}

async function load() {
  try {
    const list = await call("GET", "v1/timetables");
    const text = JSON.stringify(list);
    if (text === drawn) return;
    drawn = text;
    draw(list);
  } catch (error) {
    if (!store.online) return;
    drawn = "";
    fill($("#list"), problem("The list could not be read.", error));
  }
}

function state({ error, settled, status }) {
  if (error) return el("span.worse", { title: error }, "solve failed");
  if (!settled) return el("span.faint", null, "solving…");
  return status === "incomplete" ? el("span.worse", null, "trips unassigned") : status;
}

function draw({ timetables, partial }) {
  fill($("#list"),
    partial && el("p.note", null, "One daemon of the group does not answer, so some timetables may be missing."),
    timetables.length === 0 ? el("p.faint", null, "None yet. Drop a file above to make the first.") : table(
      ["Name", "Trips", "Vehicles", "Cost", "Schedule", "Revision", "Solved", ""],
      timetables.map((t, i) => [
        el("a", { href: pageOf(t.id), id: `open-${i}` }, t.id), number(t.trips),
        t.published ? number(t.vehicles) : "", t.published ? number(t.cost) : "", state(t), t.revision, t.published ? moment(t.published) : "",
        [button("Copy", () => copy(t.id), { id: `copy-${i}`, "aria-label": `Copy ${t.id} as a scenario` }), " ",
          button("Delete", () => remove(t), { id: `delete-${i}`, class: "danger", "aria-label": `Delete ${t.id}` })],
      ])));
}

function remove({ id, revision }) {
  ask({
    title: `Delete ${id}?`,
    body: el("p", null, "Its trips and history go, and its blocks are withdrawn from crew scheduling. This cannot be undone."),
    verb: "Delete",
    async act() {
      await call("DELETE", route("", id), { query: { base_revision: revision } });
      await load();
    },
  });
}
