// Pieces that several parts of the panel share.

import { paint } from "../chart/row.js";
import { $, button, el } from "../dom.js";
import { buses, count, fleetChange, number, signed, tone } from "../format.js";
import { select } from "../store.js";

export const lineChip = (line) => line && paint(el("span.chip", null, line), line);

// link selects a trip or a block. The link goes with its panel, so the chart takes the focus.
export function link(selection) {
  return button(selection.trip ?? selection.block, () => {
    select(selection);
    $("#chart").focus();
  }, { class: "link" });
}

export function title(...text) {
  return el("div.title", null, el("h2", null, text), button("✕", () => {
    select(null);
    $("#chart").focus();
  }, { class: "quiet", "aria-label": "Close" }));
}

// effectOf says in two lines what an edit did, or would do. A schedule's effect has lists where the history's has counts.
export function effectOf(effect, lead) {
  const [changed, added, removed, shifted] = ["blocks_changed", "blocks_added", "blocks_removed", "trips_shifted"]
    .map((name) => effect[name]?.length ?? effect[name]);
  const parts = [
    changed && `${count(changed, "block")} changed`,
    added && `${changed ? added : count(added, "block")} added`,
    removed && `${changed || added ? removed : count(removed, "block")} removed`,
    shifted && `${count(shifted, "trip")} newly shifted`,
  ];
  const first = effect.vehicles_before === 0;
  return el("div.effect", null, lead,
    first ? el("b", null, buses(effect.vehicles_after)) : el(`b.${tone(effect.vehicles_after - effect.vehicles_before)}`, null, fleetChange(effect)),
    ` · cost ${first ? number(effect.cost_after, 1) : signed(effect.cost_after - effect.cost_before, 1)}`,
    !first && el("small", null, parts.filter(Boolean).join(", ") || "No block changed"));
}

// form saves the draft on Enter.
export function form(...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    if (!$("#savebar").hidden) $("#save").click();
  };
  return el("form", { onsubmit, autocomplete: "off" }, children, el("button", { hidden: true }));
}

// bound makes inputs that write to the draft as they are typed in. sync shows
// the current values, but leaves alone half-typed text such as "-2, " or "123".
export function bound() {
  const inputs = [];
  return {
    bind(node, read, write) {
      const property = node.type === "checkbox" ? "checked" : "value";
      // What the text under the cursor stands for.
      let typed = null;
      const show = () => {
        if (typed && typed.value === read()) return;
        typed = null;
        node[property] = read() ?? "";
      };
      node.addEventListener("input", () => {
        write(node[property]);
        typed = { value: read() };
      });
      node.addEventListener("blur", () => {
        typed = null;
        if (node.isConnected) show();
      });
      inputs.push(show);
      return node;
    },
    sync: () => inputs.forEach((show) => show()),
  };
}

// numeric reads a typed number. Other text is passed on for the daemon to refuse by name.
export function numeric(text) {
  const n = Number(text.trim().replace("−", "-").replace(",", "."));
  return text.trim() === "" ? null : Number.isFinite(n) ? n : text;
}
