// Solves every day of a feed, and shows the days together.

import { sendFile } from "./api.js";
import { problem } from "./dialog.js";
import { button, el, fill, svg, table } from "./dom.js";
import { saveAs, warningsIn } from "./download.js";
import { clock, count, number } from "./format.js";

const QUARTER = 15 * 60;
const [WIDTH, HEIGHT] = [200, 26];

export function dayName(date) {
  const day = new Date(date.slice(0, 4), date.slice(4, 6) - 1, date.slice(6));
  return day.toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric" });
}

// allDays gives a button and the node that it fills. query gives the import's
// parameters, and open imports one date as a timetable.
export function allDays(file, query, open) {
  const node = el("div.stack", { id: "days", role: "status" });
  const start = button("Solve every day", solve, { id: "days-go", hidden: true });
  const post = (parameters) => sendFile("POST", "v1/feeds/days", { ...parameters, timeout: "10m" }, file);

  async function working(into, doing, failed, work) {
    fill(into, el("span", null, doing), el("progress"));
    start.disabled = true;
    try {
      await work();
    } catch (error) {
      fill(into, problem(failed, error));
    }
    start.disabled = false;
  }

  function solve() {
    const parameters = query();
    return working(node, "Solving each distinct day…", "The days were not solved.", async () => {
      const xhr = await post(parameters);
      draw(JSON.parse(await xhr.response.text()), parameters);
    });
  }

  // The daemon keeps nothing of a whole feed, so it solves the days again.
  function download(format, parameters, status) {
    return working(status, "Solving again, and writing the feed…", "The download failed.", async () => {
      const xhr = await post({ ...parameters, format });
      saveAs(`${file.name.replace(/\.zip$/i, "")}-${format}.zip`, xhr.response);
      const warnings = warningsIn(xhr.getResponseHeader("Reblock-Warning"));
      fill(status, warnings && el("p.note", null, warnings));
    });
  }

  function draw({ days, warnings }, parameters) {
    const scale = { quarters: Math.max(1, ...days.map((d) => d.out.length)), buses: Math.max(1, ...days.flatMap((d) => d.out)) };
    const status = el("div.stack");
    fill(node, el("b", null, `${count(days.length, "distinct day")} on ${count(days.reduce((sum, d) => sum + d.dates.length, 0), "date")}`),
      el("div.scroll", null, table(["Days", "Dates", "Trips", "Buses", `Buses out, 00:00 to ${clock(scale.quarters * QUARTER)}`, ""], days.map((d, i) => [
        [d.weekdays, el("small", null, [d.dates[0], d.dates.at(-1)].slice(0, d.dates.length).map(dayName).join(" to "))],
        number(d.dates.length), [number(d.trips), d.unassigned > 0 && el("span.worse", null, ` (${number(d.unassigned)} unassigned)`)],
        number(d.vehicles), profile(d, scale), button("Open", () => open(d.dates[0]), { id: `day-${i}`, "aria-label": `Import ${dayName(d.dates[0])} as a timetable` }),
      ]))),
      el("details", null, el("summary", null, `What the import assumed (${warnings.length})`), el("p.note", null, warnings.join("\n"))),
      el("div.buttons", null,
        button("Download the feed with blocks", () => download("gtfs", parameters, status), { id: "days-gtfs" }),
        button("Download as TODS", () => download("tods", parameters, status), { id: "days-tods" })),
      status);
  }

  return { start, node };
}

// profile draws a day's buses on the scale of all days.
function profile(day, { quarters, buses }) {
  const steps = day.out.map((out, i) => `V${(HEIGHT * (1 - out / buses)).toFixed(1)}H${((WIDTH * (i + 1)) / quarters).toFixed(1)}`);
  const label = `At most ${Math.max(0, ...day.out)} out at once`;
  return svg("svg.profile", { width: WIDTH, height: HEIGHT, role: "img", "aria-label": label }, svg("path", { d: `M0 ${HEIGHT}${steps.join("")}V${HEIGHT}Z` }));
}
