// Draws one row of the chart.

import { el } from "../dom.js";
import * as draft from "../draft.js";
import { clock, isPinned, seconds, signed } from "../format.js";
import { shown, store } from "../store.js";
import { placeName, shiftReason } from "../words.js";
import { onLine, plannedLeg } from "./layout.js";

// These two agree with chart.css.
export const ROW_HEIGHT = 26;
export const LABEL_WIDTH = 84;

let ruler;
const widths = new Map();

// labelWidth is the room in pixels that a trip needs for a label.
export function labelWidth(text) {
  ruler ??= Object.assign(document.createElement("canvas").getContext("2d"), { font: `600 10.5px ${getComputedStyle(document.body).fontFamily}` });
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width + 3);
  return widths.get(text);
}

// labelIn shortens a line's name to fit. Clipping it in CSS would cost each trip a clip on every frame.
function labelIn(room, line) {
  if (labelWidth(line) <= room) return line;
  for (let length = Math.min(line.length - 2, 30); length >= 3; length--) {
    const short = `${line.slice(0, length)}…`;
    if (labelWidth(short) <= room) return short;
  }
  return null;
}

// legAt maps each drawn leg's element to its leg.
export const legAt = new WeakMap();

const hues = [255, 60, 150, 325, 105, 200, 20, 290, 175, 355];

// paint gives a node its line's colour. Lines that share a hue differ in lightness.
export function paint(node, line) {
  const index = store.timetable.lineIndex.get(line) ?? store.timetable.lineIndex.size;
  node.style.setProperty("--hue", hues[index % hues.length] + 9 * Math.floor(index / (3 * hues.length)));
  node.style.setProperty("--tier", index % 3);
  return node;
}

// drawRow lays a row's legs on an axis, {start, scale}, whose scale is in pixels a second. It keeps to the axis's glimpse, if that has one.
export function drawRow(row, axis, { editable, changed }) {
  if (row.heading) {
    return el("div.row.heading", { role: "row" },
      el("div", { role: "rowheader" }, el("b", null, row.heading), el("span", null, row.note)));
  }
  const node = el("div.row", { role: "row", "data-block": row.block?.id }, drawLabel(row));
  if (row.block && changed.has(row.block.id)) node.classList.add(store.preview?.schedule ? "would-change" : "changed");
  // One line behind each spell away from the depot shows through as its layovers.
  let out;
  for (const leg of row.legs) {
    if (leg.kind === "pull_out") out = leg.end;
    if (leg.kind === "pull_in" && leg.start > out) node.prepend(place(el("div.wait"), { start: out, end: leg.start }, axis));
    if (leg.end < axis.glimpse?.start || leg.start > axis.glimpse?.end) continue;
    if (leg.kind === "trip") node.append(...drawTrip(leg, axis, editable && shown() === store.schedule));
    else if (leg.end > leg.start) node.append(drawEmpty(leg, axis));
  }
  for (const { time } of reliefsOnTheRoad(row.block)) node.append(place(el("i.relief"), { start: seconds(time), end: seconds(time) }, axis));
  return node;
}

// reliefsOnTheRoad leaves out those of pulling out and in, which every block has.
export function reliefsOnTheRoad(block) {
  const atDepot = ({ time }) => block.legs.some((leg) => (leg.kind === "pull_out" && leg.depart === time) || (leg.kind === "pull_in" && leg.arrive === time));
  return block?.reliefs?.filter((relief) => !atDepot(relief)) ?? [];
}

function drawLabel({ label, block }) {
  const locked = block && draft.isLocked(block.id);
  return el("div.label", { role: "rowheader", "aria-label": block && `Block ${label}${locked ? ", locked" : ""}` },
    el("span", null, label), locked && el("i.icon.lock"));
}

function drawEmpty(leg, axis) {
  const label = { stay: "depot", charge: "charge" }[leg.kind];
  const roomy = label && (leg.end - leg.start) * axis.scale > 1.5 * labelWidth(label);
  const node = place(el(`div.leg.${leg.kind}`, { "aria-hidden": "true" }, roomy && el("span", null, label)), leg, axis);
  legAt.set(node, leg);
  return node;
}

function drawTrip(leg, axis, withDraft) {
  const trip = (withDraft ? draft.trip(leg.trip) : store.timetable.tripById.get(leg.trip) ?? draft.trip(leg.trip)) ?? { line: "" };
  const node = bar(leg, trip.line, axis);
  const nodes = [node];
  node.setAttribute("role", "gridcell");
  node.setAttribute("aria-label", `Line ${trip.line} from ${placeName(leg.from)}, ${clock(leg.start)} to ${clock(leg.end)}` +
    (leg.shift ? `, shifted ${signed(leg.shift)} min: ${shiftReason(leg.reason)}` : ""));
  node.classList.toggle("pinned", isPinned(trip));
  node.classList.toggle("dim", !onLine(leg));
  node.classList.toggle("unassigned", leg.unassigned !== undefined);
  node.classList.toggle("ghost", Boolean(leg.added));
  if (leg.shift) {
    node.classList.add("shifted");
    node.append(el("span.shift", null, signed(leg.shift)));
  }
  if (withDraft && !leg.added && store.draft?.trips.has(leg.trip)) {
    node.classList.add(draft.isDeleted(leg.trip) ? "deleted" : "left");
    const moved = !draft.isDeleted(leg.trip) && plannedLeg(trip, { drafted: true });
    if (moved && moved.start <= moved.end) {
      nodes.push(bar(moved, trip.line, axis));
      nodes[1].classList.add("ghost");
      nodes[1].classList.toggle("pinned", isPinned(trip));
    }
  }
  return nodes;
}

function bar(leg, line, axis) {
  const node = el("div.leg.trip", { "data-trip": leg.trip }, labelIn((leg.end - leg.start) * axis.scale, line));
  legAt.set(node, leg);
  return paint(place(node, leg, axis), line);
}

function place(node, { start, end }, axis) {
  node.style.left = `${LABEL_WIDTH + (start - axis.start) * axis.scale}px`;
  node.style.width = `${(end - start) * axis.scale}px`;
  return node;
}
