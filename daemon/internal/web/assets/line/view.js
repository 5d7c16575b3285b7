// The timetable of one line, in which trips are selected by mouse and by keyboard.

import { call, route } from "../api.js";
import { banner } from "../dialog.js";
import { $, el, fill, option } from "../dom.js";
import * as draft from "../draft.js";
import { seconds, tidyTime } from "../format.js";
import { editKey, pick, picked, toggle } from "../selection.js";
import { store, update, watch } from "../store.js";
import { offerPaste } from "./paste.js";
import { asText, directionsOf, drawDirection } from "./table.js";

const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity };

let directions = [];
// cursor is the row that the keys act from, and anchor the one that a range starts at.
let cursor, anchor;
// stopsFor says which line and revision store.stops was asked for.
let stopsFor;

const rows = () => directions.flatMap(({ ids }) => ids);
const isOpen = () => store.view === "lines" && store.timetable && store.schedule;

export function startLines() {
  $("#lines-line").addEventListener("change", ({ target }) => update({ line: target.value, selection: null }));
  $("#select-all").addEventListener("click", () => {
    pick(rows());
    $("#trips").focus();
  });
  $("#period").addEventListener("submit", selectPeriod);
  $("#paste").addEventListener("click", () => offerPaste(directions));
  $("#trips").addEventListener("click", click);
  $("#trips").addEventListener("keydown", keydown);
  for (const type of ["copy", "paste"]) document.addEventListener(type, clipboard);
  watch(["view", "line", "timetable", "schedule", "draft", "stops", "preview"], draw);
  watch(["selection"], () => isOpen() && mark());
}

function draw(changed) {
  if (!isOpen()) return;
  const lines = [...store.timetable.lineIndex.keys()];
  const wanted = changed.has("view") ? draft.trip(picked()[0])?.line ?? (store.filter.line || store.line) : store.line;
  const line = lines.includes(wanted) ? wanted : lines[0] ?? null;
  if (line !== store.line) return update({ line });
  fill($("#lines-line"), lines.map((name) => option(name, name ? `Line ${name}` : "No line")));
  $("#lines-line").value = line;
  directions = directionsOf(line);
  $("#paste").disabled = !directions.length;
  fill($("#trips"), directions.length ? directions.map(drawDirection) : el("p.faint", null, "This timetable has no trips yet."));
  mark();
  if (changed.has("line")) $("#trips").scrollTop = 0;
  if (changed.has("view") || changed.has("line")) $("#trips [aria-selected=true]")?.scrollIntoView({ block: "center" });
  readStops(line);
}

async function readStops(line) {
  const asked = JSON.stringify([line, store.timetable.revision]);
  if (stopsFor === asked) return;
  stopsFor = asked;
  try {
    const { trips } = await call("GET", route("/stops"), { query: { line } });
    if (stopsFor === asked) update({ stops: new Map(Object.entries(trips)) });
  } catch (error) {
    if (store.online) banner("stops", `The timing points could not be read. ${error.message}`, { dismiss: true });
  }
}

function mark() {
  const chosen = new Set(picked());
  if (chosen.size === 1) cursor = anchor = [...chosen][0];
  for (const row of $("#trips").querySelectorAll("tbody tr")) {
    row.setAttribute("aria-selected", chosen.has(row.dataset.trip));
    row.querySelector("input").checked = chosen.has(row.dataset.trip);
    row.classList.toggle("cursor", row.dataset.trip === cursor);
  }
  directions.forEach(({ ids }, i) => ($(`#all-${i}`).checked = ids.every((id) => chosen.has(id))));
  $("#trips").setAttribute("aria-activedescendant", $("#trips .cursor")?.id ?? "");
}

function range(from, to) {
  const all = rows();
  const [a, b] = [all.includes(from) ? all.indexOf(from) : all.indexOf(to), all.indexOf(to)];
  return all.slice(Math.min(a, b), Math.max(a, b) + 1);
}

function click({ target, shiftKey, ctrlKey, metaKey }) {
  const id = target.closest("[data-trip]")?.dataset.trip;
  const direction = directions[target.dataset.direction];
  if (direction) pick([...picked().filter((other) => !direction.ids.includes(other)), ...(target.checked ? direction.ids : [])]);
  if (!id) return;
  if (target.matches("button")) {
    update({ view: "board", selection: { trip: id }, tab: "details", showPreview: Boolean(store.preview?.schedule) });
    return queueMicrotask(() => $("#chart").focus());
  }
  cursor = id;
  if (shiftKey) pick(range(anchor, id));
  else if (ctrlKey || metaKey || target.matches("input")) toggle(id);
  else pick([id]);
  $("#trips").focus({ preventScroll: true });
}

function keydown(event) {
  const all = rows();
  if ((event.ctrlKey || event.metaKey) && event.key === "a") {
    pick(all);
  } else if (event.key in steps && all.length) {
    cursor = all[Math.max(0, Math.min(all.indexOf(cursor) + steps[event.key], all.length - 1))];
    pick(event.shiftKey ? range(anchor, cursor) : [cursor]);
    queueMicrotask(() => $("#trips .cursor").scrollIntoView({ block: "nearest" }));
  } else if (!editKey(event)) {
    return;
  }
  event.preventDefault();
}

// selectPeriod takes both ends of the period, and an empty field as the end of the day.
function selectPeriod(event) {
  event.preventDefault();
  const [start, end] = [["#period-start", -Infinity], ["#period-end", Infinity]].map(([selector, open]) => {
    const time = $(selector).value.trim() ? seconds(tidyTime($(selector).value)) : open;
    $(selector).setAttribute("aria-invalid", Number.isNaN(time));
    return time;
  });
  const within = (time) => start <= time && time <= end;
  pick(rows().filter((id) => within(seconds(draft.trip(id).depart))));
  queueMicrotask(() => {
    $("#trips [aria-selected=true]")?.scrollIntoView({ block: "center" });
    $("#details [data-first]")?.focus();
  });
}

function clipboard(event) {
  if (!isOpen() || !directions.length || !$("#trips").contains(document.activeElement)) return;
  event.preventDefault();
  if (event.type === "paste") offerPaste(directions, event.clipboardData.getData("text/plain"));
  else event.clipboardData.setData("text/plain", directions.map((direction) => asText(direction, picked())).join(""));
}
