// The keyboard on a chart: arrows walk the trips, and with Shift they move one.

import { $ } from "../dom.js";
import * as draft from "../draft.js";
import { select, store } from "../store.js";
import { legAt } from "./row.js";
import { describe, hideTip, showTip } from "./tooltip.js";

const rowSteps = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 };
const tripSteps = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

const clamp = (list, index) => list[Math.max(0, Math.min(index, list.length - 1))];

// stops are what the arrows visit in a row: its block, then its trips.
function stops(row) {
  const trips = row.legs.filter((leg) => leg.trip).map(({ trip, start }) => ({ selection: { trip }, start }));
  return row.block ? [{ selection: { block: row.block.id } }, ...trips] : trips;
}

function next(gantt, key) {
  const rows = gantt.rows.filter((row) => row.legs);
  const at = gantt.find(store.selection);
  if (!at) return rows.length ? stops(rows[0]).find((stop) => stop.selection.trip) : undefined;
  const row = gantt.rows[at.index];
  if (key in tripSteps) {
    const all = stops(row);
    return clamp(all, all.findIndex((stop) => stop.selection.trip === at.leg?.trip) + tripSteps[key]);
  }
  const all = stops(clamp(rows, rows.indexOf(row) + rowSteps[key]));
  if (!at.leg) return all[0];
  const distance = (stop) => Math.abs((stop.start ?? Infinity) - at.leg.start);
  return all.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
}

export function useKeyboard(gantt) {
  // The store's watchers redraw first.
  const tipAfterDraw = () => requestAnimationFrame(() => {
    const leg = gantt.selected && legAt.get(gantt.selected);
    if (leg && gantt.node.matches(":focus-visible")) showTip(gantt.selected, describe(leg));
    else hideTip();
  });
  gantt.node.addEventListener("focus", tipAfterDraw);
  gantt.node.addEventListener("blur", hideTip);
  gantt.node.addEventListener("keydown", (event) => {
    const { key } = event;
    const trip = store.selection?.trip;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.shiftKey && trip && Math.abs(tripSteps[key]) === 1) {
      draft.moveTrip(trip, 60 * tripSteps[key]);
    } else if (key in rowSteps || key in tripSteps) {
      const stop = next(gantt, key);
      if (stop) select(stop.selection);
      tipAfterDraw();
    } else if (key === "Enter" && store.selection) {
      select(store.selection);
      queueMicrotask(() => $("#details [data-first]")?.focus());
    } else if (key === "Delete" && trip) {
      draft.deleteTrip(trip);
    } else {
      return;
    }
    event.preventDefault();
  });
}
