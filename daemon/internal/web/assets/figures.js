// The figures on top.

import { $, button, el, fill } from "./dom.js";
import { duration, elapsed, moment, number, signed, tone } from "./format.js";
import { select, shown, store, watch } from "./store.js";

export function startFigures() {
  watch(["schedule", "published", "info", "preview", "showPreview"], draw);
}

function figure(id, name, value, note) {
  return el("div.figure", { id: `figure-${id}` }, el("span", null, name), el("b", null, value), note.nodeType ? note : el("small", { title: note }, note));
}

// gap rounds up, so that a gap never reads as none.
function gap({ objective, lower_bound }) {
  const share = objective > lower_bound ? (objective - lower_bound) / objective : 0;
  return `${(Math.ceil(share * 1e4) / 100).toFixed(2)}%`;
}

function listLink(id, label) {
  return button(label, () => {
    select(null);
    queueMicrotask(() => $(`#${id}`)?.focus());
  }, { class: "link", id: `show-${id}` });
}

function trace(id) {
  const jaeger = store.info?.jaeger_url;
  if (!id) return "no trace";
  const code = el("code", { id: "trace" }, id);
  if (!/^https?:\/\//i.test(jaeger ?? "")) return el("small", null, "trace ", code);
  const href = `${jaeger.replace(/\/+$/, "")}/trace/${encodeURIComponent(id)}`;
  return el("small", null, "trace ", el("a", { href, target: "_blank", rel: "noreferrer", title: "Open in Jaeger" }, code));
}

function draw() {
  const s = shown();
  if (!s) return;
  const preview = s !== store.schedule;
  const change = (n) => preview && Math.abs(n) >= 0.05 && el(`em.${tone(n)}`, null, signed(n, 1));
  const left = s.unassigned.length;
  const took = s.effect && `${elapsed(s.effect.seconds)}, ${s.effect.warm ? "warm" : "cold"}`;
  $("#figures").classList.toggle("preview", preview);
  fill($("#figures"),
    figure("vehicles", "Vehicles", [number(s.vehicles), change(s.vehicles - store.schedule.vehicles)],
      `bound ${number(s.vehicles_bound)}`),
    figure("cost", "Cost", [number(s.cost, 1), change(s.cost - store.schedule.cost)],
      `${duration(s.deadhead_minutes)} empty, ${duration(s.wait_minutes)} waiting`),
    figure("gap", "Gap", s.status === "optimal" ? el("span.better", null, "Optimal") : gap(s),
      `objective ${number(s.objective)}, bound ${number(s.lower_bound)}`),
    figure("shifted", "Shifted trips", number(s.shifted_trips),
      s.shifted_trips ? listLink("shifted", `${duration(s.shift_minutes)} in all`) : "all as planned"),
    figure("unassigned", "Unassigned", el(left ? "span.worse" : "span", null, number(left)),
      left ? listLink("unassigned", "see why") : "all served"),
    preview
      ? figure("solve", "Preview", "Not saved", "nobody else sees this")
      : figure("solve", "Last solve", [store.published ? moment(store.published) : "–", el("em.faint", null, took)], trace(s.trace_id)));
}
