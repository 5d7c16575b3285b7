// Keeps our chart, the agency's and the load curve on one time axis, and zooms it.

import { $, button, el, fill } from "../dom.js";
import { seconds } from "../format.js";
import { shown, store, update, watch } from "../store.js";
import { Gantt } from "./gantt.js";
import { useKeyboard } from "./keyboard.js";
import { agencyRows, changedBlocks, scheduleRows, span } from "./layout.js";
import { curves, drawLoad } from "./load.js";
import { usePointer } from "./pointer.js";
import { LABEL_WIDTH, labelWidth, reliefsOnTheRoad } from "./row.js";
import { hideTip } from "./tooltip.js";

// The closest zoom, in pixels a second.
const LARGEST_SCALE = 0.25;
// So many trips tell how far to zoom in at first.
const LEGIBLE_SAMPLE = 500;

let ours, agency, veil, drawn, drawnWidth;
// scale is in pixels a second: 0 fits the day, and null is not chosen yet.
let scale = null;

export function startBoard() {
  ours = new Gantt($("#chart"), true);
  agency = new Gantt($("#agency-chart"), false);
  for (const [gantt, other] of [[ours, agency], [agency, ours]]) {
    usePointer(gantt);
    useKeyboard(gantt);
    gantt.node.addEventListener("scroll", () => follow(gantt, other), { passive: true });
    gantt.node.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(2 ** (-event.deltaY / 300), event.clientX - gantt.node.getBoundingClientRect().left);
    }, { passive: false });
  }
  new ResizeObserver(() => ours.node.clientWidth !== drawnWidth && draw()).observe(ours.node);
  watch(["view", "schedule", "timetable", "filter", "draft", "preview", "showPreview", "showAgency", "agency", "change"], draw);
  watch(["view", "selection", "showAgency"], reveal);
  watch(["view", "schedule", "draft"], hideTip);
  watch(["change"], flash);
}

// zoom keeps the time under x, in pixels from the chart's left edge, where it is. A factor of 0 fits the day.
export function zoom(factor, x = (ours.node.clientWidth + LABEL_WIDTH) / 2) {
  if (!ours.axis) return;
  const time = timeAt(x);
  scale = Math.min(ours.axis.scale * factor, LARGEST_SCALE);
  draw();
  ours.node.scrollLeft = ours.x(time) - x;
  hideTip();
}

const timeAt = (x) => ours.axis.start + (ours.node.scrollLeft + x - LABEL_WIDTH) / ours.axis.scale;

function follow(leader, other) {
  if (store.showAgency && other.node.scrollLeft !== leader.node.scrollLeft) other.node.scrollLeft = leader.node.scrollLeft;
  veil?.(timeAt(LABEL_WIDTH), timeAt(ours.node.clientWidth));
}

function draw() {
  const schedule = shown();
  const width = ours.node.clientWidth;
  if (!schedule || !store.timetable || !width) return;
  const day = span(schedule);
  const fit = (width - LABEL_WIDTH) / (day.end - day.start);
  const first = scale === null;
  scale ??= Math.min(legibleScale(), 3 * fit);
  if (scale <= fit) scale = 0;
  const axis = { ...day, scale: scale || fit };
  const { depot } = store.filter;
  const load = curves(schedule.blocks.filter((block) => !depot || block.depot === depot));
  // The chart opens up to an hour after the peak. Its first frame has only what is in view.
  const inView = (width - LABEL_WIDTH) / axis.scale;
  const opening = Math.max(day.start, Math.min(day.end - inView, load.peak.n ? load.peak.time + 3600 - inView : day.start));
  if (first) axis.glimpse = { start: opening, end: opening + inView };
  const rows = scheduleRows(schedule);
  const goTo = (time) => (ours.node.scrollLeft = ours.x(time) - (width + LABEL_WIDTH) / 2);
  const leftmost = ours.axis && ours.axis.start !== axis.start && timeAt(LABEL_WIDTH);
  const watched = schedule !== drawn && ours.selected;
  [drawn, drawnWidth] = [schedule, width];
  ours.show(rows, axis, changedBlocks(), load.peak.time);
  // Follow the selected trip if a new schedule has moved it to a block out of view.
  if (watched && !ours.selected) ours.reveal(store.selection);
  if (leftmost) ours.node.scrollLeft = ours.x(leftmost) - LABEL_WIDTH;
  agency.node.hidden = !store.showAgency;
  agency.show(store.showAgency ? agencyRows() : [], axis, new Set());
  veil = drawLoad(load, day, width, goTo);
  if (first) ours.node.scrollLeft = ours.x(opening) - LABEL_WIDTH;
  follow(ours, agency);
  drawNotice(rows, schedule);
  $("#legend-charge").hidden = !schedule.charge_stops;
  $("#legend-relief").hidden = !schedule.blocks.some((block) => block.reliefs?.length > 2 && reliefsOnTheRoad(block).length);
  // A task queued from a frame runs after that frame is painted.
  if (first) requestAnimationFrame(() => setTimeout(drawTheRest));
}

function drawTheRest() {
  performance.mark("chart painted");
  ours.complete();
}

// legibleScale is the least at which nine trips in ten have room for their line's name.
function legibleScale() {
  const { trips } = store.timetable;
  const needs = trips.filter((_, i) => i % Math.ceil(trips.length / LEGIBLE_SAMPLE) === 0).map((t) => labelWidth(t.line.slice(0, 6)) / Math.max(60, seconds(t.arrive) - seconds(t.depart)));
  return needs.sort((a, b) => a - b)[Math.floor(needs.length * 0.9)] ?? 0;
}

function drawNotice(rows, schedule) {
  if (rows.length) return fill($("#chart-notice"));
  fill($("#chart-notice"), schedule.blocks.length
    ? [el("p", null, "No block passes these filters."), button("Show all blocks", clearFilter)]
    : el("p", null, "This timetable has no trips yet."));
}

function clearFilter() {
  update({ filter: { line: "", depot: "", only: "" } });
}

function reveal(changed) {
  const { selection } = store;
  if (store.view !== "board") return;
  if (changed.has("selection") && selection && !ours.find(selection) && Object.values(store.filter).some(Boolean)) {
    clearFilter();
    draw();
  }
  for (const gantt of store.showAgency ? [agency, ours] : [ours]) {
    gantt.mark();
    // Several trips that were selected here are in view already.
    if (changed.has("view") || !selection?.trips) gantt.reveal(selection);
  }
}

// flash lights the changed rows for a moment. Their marks stay until the next edit.
function flash() {
  if (!store.change || matchMedia("(prefers-reduced-motion)").matches) return;
  ours.node.animate({ "--glow": ["55%", "14%"] }, { duration: 2000, easing: "ease-in" });
}
