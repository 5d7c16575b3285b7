// Shows the top of a trip table beside what it is read as, and lets the user say what each column is.

import { upload } from "./api.js";
import { problem } from "./dialog.js";
import { el, field, fill, option, table } from "./dom.js";
import { count } from "./format.js";

const NAMES = {
  id: "Trip id", line: "Line", direction: "Direction", depart: "Departure", arrive: "Arrival", from: "From", to: "To",
  block: "Agency's block", shifts: "Shifts", kind: "Activity", days: "Days", half: "AM or PM", minutes: "Running time", km: "Length", vehicle_types: "Vehicle types",
  from_name: "From: name", from_lat: "From: latitude", from_lon: "From: longitude", to_name: "To: name", to_lat: "To: latitude", to_lon: "To: longitude",
};

// mapping gives a node, which stays hidden for any file but a table, and the query that the user has chosen in it.
// others gives the rest of the import's query that bears on reading a table.
export function mapping(file, others) {
  const chosen = new Map(); // column to heading, or to "" if the table has no such column
  const [rows, result] = [el("div.scroll"), el("div.stack", { id: "mapping-result", role: "status" })];
  const layout = el("select", { id: "import-layout", onchange: read },
    option("", "Tell from the table"), option("list", "A row for each trip"), option("stops-across", "A grid, stops across"), option("stops-down", "A grid, stops down"));
  const day = el("input", { id: "import-day", placeholder: "The busiest weekday", onchange: read });
  const times = el("select", { id: "import-times", onchange: read }, option("", "6:05"), option("hhmm", "0605"), option("h.mm", "6.05"));
  const skipHidden = el("input", { type: "checkbox", id: "import-skip-hidden", onchange: read });
  const node = el("div.stack", { id: "mapping", hidden: true }, rows,
    el("div.choices", null, field("Layout", layout), field("Day, if it has several", day), field("Times look like", times)),
    el("label.check", null, skipHidden, "Leave out hidden rows and columns"), result);
  let asked = 0;

  const query = () => ({
    column: [...chosen].map(([name, heading]) => `${name}=${heading}`),
    layout: layout.value, day: day.value.trim(), times: times.value, skip_hidden: skipHidden.checked || null,
  });

  async function read() {
    const turn = ++asked;
    try {
      const { table: preview } = await upload("POST", "v1/feeds/rows", { ...others(), ...query() }, file);
      if (turn !== asked) return;
      node.hidden = !preview;
      if (preview) draw(preview);
    } catch (error) {
      // A file with no rows to show is refused again, with its reason, when it is imported.
      if (turn === asked && !node.hidden) fill(result, problem("The table cannot be read.", error));
    }
  }

  function choose(preview, position, name) {
    const [heading, before] = [preview.headings[position], preview.columns[position]];
    const isUnique = heading && preview.headings.filter((other) => other.toLowerCase() === heading.toLowerCase()).length === 1;
    if (before) chosen.set(before, "");
    if (name) chosen.set(name, isUnique && heading.length < 80 ? heading : `#${position + 1}`);
    read();
  }

  function picker(preview, position) {
    const label = `What “${preview.headings[position] || `column ${position + 1}`}” holds`;
    const select = el("select", { id: `map-${position}`, "aria-label": label, onchange: () => choose(preview, position, select.value) },
      option("", "–"), preview.known.map((name) => option(name, NAMES[name] ?? name)));
    select.value = preview.columns[position];
    return select;
  }

  function draw(preview) {
    fill(rows, el("table", null,
      preview.sheet && el("caption", null, `Sheet “${preview.sheet}”`),
      el("thead", null,
        el("tr", null, preview.headings.map((_, position) => el("td", null, picker(preview, position)))),
        el("tr", null, preview.headings.map((heading) => el("th", { scope: "col" }, heading)))),
      el("tbody", null, preview.rows.map((cells) => el("tr", null, cells.map((cell) => el("td", null, cell)))))));
    if (preview.fault) return fill(result, el("p.note", null, el("b", null, "It cannot be read yet. Say above what its columns hold, or mend the file.\n"), preview.fault));
    fill(result, el("b", null, `Read as ${count(preview.trips, "trip")}`),
      table(["Trip", "Line", "From", "Departs", "To", "Arrives"], preview.first.map((t) => [t.id, t.line, t.from, t.depart, t.to, t.arrive])),
      preview.warnings.length > 0 && el("p.note", null, preview.warnings.join("\n")));
  }

  return { node, query, read };
}
