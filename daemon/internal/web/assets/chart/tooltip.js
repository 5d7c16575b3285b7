// The details of a leg, shown on hover and on focus.

import { $, el, facts, fill } from "../dom.js";
import * as draft from "../draft.js";
import { clock, duration, signed } from "../format.js";
import { store } from "../store.js";
import { isPinned } from "./row.js";

export const legNames = { pull_out: "Pull-out", pull_in: "Pull-in", deadhead: "Deadhead", stay: "At the depot" };

export const placeName = (id) => store.timetable.placeById.get(id)?.name ?? id;

export function describe(leg) {
  const trip = leg.trip && draft.trip(leg.trip);
  return [
    el("b", null, leg.trip ? `Trip ${leg.added ? trip.id : leg.trip}` : legNames[leg.kind]),
    facts([
      trip?.line && ["Line", trip.line + (trip.direction ? `, direction ${trip.direction}` : "")],
      [clock(leg.start), placeName(leg.from)],
      [clock(leg.end), placeName(leg.to)],
      ["Takes", duration((leg.end - leg.start) / 60)],
      leg.shift && ["Shifted", `${signed(leg.shift)} min: ${leg.reason}`],
      trip && isPinned(trip) && ["Pinned", "keeps its planned time"],
      leg.unassigned && ["Unassigned", leg.unassigned],
      (leg.drafted || leg.added) && ["Draft", "not saved yet"],
    ]),
  ];
}

// showTip puts content under an element, or over it where there is no room.
export function showTip(anchor, content) {
  const tip = $("#tooltip");
  fill(tip, content);
  tip.hidden = false;
  const { left, top, bottom } = anchor.getBoundingClientRect();
  const below = bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${below ? bottom + 8 : top - 8 - tip.offsetHeight}px`;
}

export function hideTip() {
  $("#tooltip").hidden = true;
}
