// One block: its day, leg by leg, and its lock.

import { legsOf } from "../chart/layout.js";
import { legNames, placeName } from "../chart/tooltip.js";
import { el, facts } from "../dom.js";
import * as draft from "../draft.js";
import { clock, count, duration, signed } from "../format.js";
import { store } from "../store.js";
import { lineChip, link, title } from "./parts.js";

export function blockView(block) {
  const legs = legsOf(block);
  const of = (...kinds) => legs.filter((leg) => kinds.includes(leg.kind));
  const time = (some) => duration(some.reduce((sum, leg) => sum + leg.end - leg.start, 0) / 60);
  // A preview's blocks may not exist once the draft is saved.
  const published = store.schedule.blocks.includes(block);
  return [
    title(`Block ${block.id}`),
    facts([
      ["Depot", block.depot],
      block.vehicle_type && ["Vehicle", block.vehicle_type],
      ["Day", `${clock(legs[0].start)}–${clock(legs.at(-1).end)}`],
      ["In service", `${time(of("trip"))}, ${count(of("trip").length, "trip")}`],
      ["Empty", time(of("pull_out", "deadhead", "pull_in"))],
    ]),
    el("label.check", null, el("input", {
      type: "checkbox", id: "block-lock", "data-first": true, checked: draft.isLocked(block.id), disabled: !published,
      onchange: (event) => draft.setLock(block, event.target.checked),
    }), "Lock: keep this block as it is"),
    el("ol.entries.legs", null, legs.map((leg) => el("li", null, el("span.faint", null, `${clock(leg.start)}–${clock(leg.end)}`), describe(leg)))),
  ];
}

function describe(leg) {
  if (leg.kind === "stay") return el("span.faint", null, legNames.stay);
  if (!leg.trip) return el("span.faint", null, `${legNames[leg.kind]} to ${placeName(leg.to)}`);
  return el("span", null, lineChip(draft.trip(leg.trip)?.line), " ", link({ trip: leg.trip }), " ",
    leg.shift !== 0 && el("span.shift", { title: leg.reason }, signed(leg.shift)));
}
