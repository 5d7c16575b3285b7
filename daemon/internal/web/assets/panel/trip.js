// The form of one trip.

import { blockOf } from "../chart/layout.js";
import { isPinned } from "../chart/row.js";
import { button, el, facts, field, fill, option } from "../dom.js";
import * as draft from "../draft.js";
import { clock, depotName, duration, natural, seconds, signed } from "../format.js";
import { select, shown, store } from "../store.js";
import { bound, form, lineChip, link, title } from "./parts.js";

// tidy reads 605, 6.05 and 6h05 as 06:05, and leaves what is no time as it is.
function tidy(text) {
  const time = seconds(text.trim().replace(/^(-?\d{1,2})[.h]?(\d\d)$/, "$1:$2"));
  return Number.isNaN(time) ? text : clock(time);
}

// tripForm returns its node, and sync, which brings it up to date.
export function tripForm(id) {
  const { bind, sync } = bound();
  const trip = () => draft.trip(id);
  const added = draft.isAdded(id);
  const runningTime = () => seconds(trip().arrive) - seconds(trip().depart);
  // The last running time that made sense, to carry through a half-typed departure.
  let running = runningTime();

  const input = (name, write = (value) => ({ [name]: value }), node = el("input", { id: `trip-${name}`, spellcheck: "false" })) =>
    bind(node, () => trip()?.[name], (value) => draft.setTrip(id, write(value)));
  const places = store.timetable.places.map((p) => [p.id, p.name ? `${p.name} (${p.id})` : p.id]).sort((a, b) => natural(a[1], b[1]));
  const place = (name) => input(name, undefined, el("select", { id: `trip-${name}` }, places.map((p) => option(...p))));
  const depart = input("depart", (text) => {
    const start = seconds(tidy(text));
    return Number.isNaN(start + running) ? { depart: tidy(text) } : { depart: clock(start), arrive: clock(start + running) };
  });
  const arrive = input("arrive", (text) => ({ arrive: tidy(text) }));
  depart.setAttribute("data-first", "");
  const pin = bind(el("input", { type: "checkbox", id: "trip-pin" }), () => trip() && isPinned(trip()), (pinned) => {
    const saved = store.timetable.tripById.get(id);
    draft.setTrip(id, { shifts: pinned ? [0] : saved && !isPinned(saved) ? saved.shifts : undefined });
  });
  const remove = button("", () => {
    if (draft.isDeleted(id)) return draft.restoreTrip(id);
    draft.deleteTrip(id);
    if (added) select(null);
  }, { id: "trip-delete", class: "danger" });

  const about = el("div.stack");
  const hint = el("small");
  const fields = el("fieldset", null,
    added && field("Id", input("id")),
    el("div.pair", null, field("Departs", depart), field("Arrives", arrive)), hint,
    field("From", place("from")), field("To", place("to")),
    el("div.pair", null, field("Line", input("line")), field("Direction", input("direction", (value) => ({ direction: value || undefined })))),
    el("label.check", null, pin, "Pin: never shift this trip"));

  return {
    node: form(about, fields, el("div.buttons", null, remove)),
    sync() {
      sync();
      if (runningTime() >= 0) running = runningTime();
      fields.disabled = draft.isDeleted(id);
      remove.textContent = fields.disabled ? "Keep this trip" : "Delete trip";
      depart.setAttribute("aria-invalid", Number.isNaN(seconds(trip().depart)));
      arrive.setAttribute("aria-invalid", !(runningTime() >= 0));
      hint.textContent = runningTime() >= 0
        ? `Takes ${duration(running / 60)}. The arrival follows the departure.`
        : "Write HH:MM, and 24:10 for ten past midnight.";
      fill(about, added ? title("New trip") : [title(lineChip(trip().line), ` Trip ${id}`), standing(trip())]);
    },
  };
}

// standing says where the schedule has put a trip.
function standing(trip) {
  const block = blockOf(shown(), trip.id);
  const leg = block?.legs.find((l) => l.trip === trip.id);
  const unassigned = shown().unassigned.find((u) => u.trip === trip.id);
  if (unassigned) return el("p.problem", null, el("b", null, "Unassigned: "), unassigned.reason);
  return block && facts([
    ["Block", [link({ block: block.id }), draft.isLocked(block.id) && ", locked", el("span.faint", null, ` · ${depotName(block.depot)}`)]],
    leg.shift && ["Shifted", `${signed(leg.shift)} min, to ${leg.depart}: ${leg.reason}`],
    trip.block && ["Agency's", trip.block],
  ]);
}
