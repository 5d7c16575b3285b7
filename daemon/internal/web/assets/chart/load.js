// Buses out over the day. It always shows the whole day, so it is also the
// map of a zoomed chart: the part out of view is veiled, and a click goes there.

import { $, fill, svg } from "../dom.js";
import { buses, clock } from "../format.js";
import { legsOf } from "./layout.js";
import { LABEL_WIDTH } from "./row.js";

const HEIGHT = 80;
const TOP = 20;

// curves counts, at each moment that it changes, the buses away from the depot and those in service.
export function curves(blocks) {
  const out = new Map();
  const serving = new Map();
  const add = (changes, time, n) => changes.set(time, (changes.get(time) ?? 0) + n);
  for (const leg of blocks.flatMap(legsOf)) {
    if (leg.kind === "pull_out") add(out, leg.start, 1);
    if (leg.kind === "pull_in") add(out, leg.end, -1);
    if (leg.kind === "trip") {
      add(serving, leg.start, 1);
      add(serving, leg.end, -1);
    }
  }
  const steps = (changes) => {
    let n = 0;
    return [...changes].sort((a, b) => a[0] - b[0]).map(([time, by]) => ({ time, n: (n += by) }));
  };
  const load = { out: steps(out), serving: steps(serving), fleet: blocks.length };
  load.peak = load.out.reduce((best, step) => (step.n > best.n ? step : best), { n: 0 });
  return load;
}

const at = (steps, time) => steps.findLast((step) => step.time <= time)?.n ?? 0;

// drawLoad draws the curves in width pixels, and returns a function that veils what is outside two times.
export function drawLoad({ out, serving, fleet, peak }, { start, end }, width, goTo) {
  const scale = (width - LABEL_WIDTH) / (end - start);
  const x = (time) => LABEL_WIDTH + (time - start) * scale;
  const y = (n) => HEIGHT - ((HEIGHT - TOP) * n) / Math.max(fleet, 1);
  const area = (steps) => `M${LABEL_WIDTH} ${HEIGHT}${steps.map((s) => `H${x(s.time).toFixed(1)}V${y(s.n).toFixed(1)}`).join("")}Z`;
  const timeAt = (event) => Math.max(start, start + (event.clientX - picture.getBoundingClientRect().left - LABEL_WIDTH) / scale);
  const summary = peak.n ? `Peak: ${buses(peak.n)} out at ${clock(peak.time)}` : "No buses out";
  const late = peak.time > (start + end) / 2;
  const reading = svg("text.reading", { x: late ? LABEL_WIDTH + 4 : width - 8, y: 13, "text-anchor": late ? "start" : "end" });
  const veil = svg("path.veil");
  const hours = [];
  const every = 3600 * Math.ceil(64 / (3600 * scale));
  for (let time = Math.ceil(start / every) * every; time < end - 36 / scale; time += every) {
    hours.push(svg("path.hour", { d: `M${x(time)} ${HEIGHT}v12` }), svg("text", { x: x(time) + 4, y: HEIGHT + 13 }, clock(time)));
  }
  const picture = svg("svg", {
    width, height: HEIGHT + 18, role: "img", "aria-label": `Buses out over the day. ${summary}.`,
    onpointerdown: (event) => goTo(timeAt(event)),
    onpointerleave: () => fill(reading),
    onpointermove(event) {
      const time = Math.round(timeAt(event) / 60) * 60;
      fill(reading, `${clock(time)}: ${at(out, time)} out, ${at(serving, time)} in service`);
      if (event.buttons) goTo(time);
    },
  },
  svg("path.out", { d: area(out) }), svg("path.serving", { d: area(serving) }), veil, hours,
  svg("path.fleet", { d: `M${LABEL_WIDTH} ${TOP}H${width}` }),
  svg("text.strong", { x: 12, y: TOP + 4 }, `Fleet ${fleet}`),
  svg("rect.out", { x: 12, y: 39, width: 9, height: 9 }), svg("text", { x: 25, y: 48 }, "out"),
  svg("rect.serving", { x: 12, y: 55, width: 9, height: 9 }), svg("text", { x: 25, y: 64 }, "in service"),
  peak.n > 0 && [
    svg("path.peak", { d: `M${x(peak.time)} 2V${HEIGHT}` }),
    svg("text.peak", { x: x(peak.time) + (late ? -6 : 6), y: 13, "text-anchor": late ? "end" : "start" }, summary),
  ], reading);
  fill($("#load"), picture);
  return (from, to) => veil.setAttribute("d", `M${LABEL_WIDTH} ${TOP}H${x(from)}V${HEIGHT}H${LABEL_WIDTH}ZM${x(to)} ${TOP}H${width}V${HEIGHT}H${x(to)}Z`);
}
