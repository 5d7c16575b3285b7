// The form of the shift range, the layovers and the depots' capacities.

import { button, el, field } from "../dom.js";
import * as draft from "../draft.js";
import { buses } from "../format.js";
import { store } from "../store.js";
import { bound, form, numeric } from "./parts.js";

const presets = [["Fixed", [0]], ["±1", [-1, 0, 1]], ["±2", [-2, 0, 2]], ["±3", [-3, 0, 3]], ["±4", [-4, -2, 0, 2, 4]]];

// rulesForm returns its node, and sync, which brings it up to date.
export function rulesForm() {
  const { bind, sync } = bound();
  const minutes = (name) => bind(el("input", { id: name, inputmode: "decimal" }),
    () => draft.rule(name), (text) => draft.setRule(name, numeric(text)));
  const shifts = bind(el("input", { id: "shifts" }),
    () => draft.rule("shifts").join(", "), (text) => draft.setRule("shifts", text.split(/[\s,;]+/).filter(Boolean).map(numeric)));
  const choices = presets.map(([label, list]) => button(label, () => draft.setRule("shifts", list)));
  const depots = store.timetable.depots.map(({ id }, i) => {
    const depot = () => store.timetable.depots.find((d) => d.id === id) ?? { id };
    const input = el("input", { id: `capacity-${i}`, inputmode: "numeric", placeholder: "unlimited" });
    const used = el("span");
    bind(input, () => draft.capacity(depot()), (text) => draft.setCapacity(depot(), numeric(text)));
    return { id, used, node: field(id, input, used) };
  });
  return {
    node: form(
      el("h2", null, "Shift range"),
      el("div.group", { role: "group", "aria-label": "Usual shift ranges" }, choices),
      field("Allowed shifts, minutes", shifts, "A trip may leave this much earlier or later where that pays. A pinned trip stays."),
      el("h2", null, "Layover"),
      el("div.pair", null,
        field("Least, minutes", minutes("min_layover"), "Rest between trips."),
        field("Most, minutes", minutes("max_layover"), "Past it, the bus parks.")),
      el("h2", null, "Depot capacity"),
      el("div.pair", null, depots.map((depot) => depot.node))),
    sync() {
      sync();
      choices.forEach((choice, i) => choice.setAttribute("aria-pressed", String(presets[i][1]) === String(draft.rule("shifts"))));
      for (const { id, used } of depots) used.textContent = `${buses(store.schedule.blocks.filter((b) => b.depot === id).length)} now`;
    },
  };
}
