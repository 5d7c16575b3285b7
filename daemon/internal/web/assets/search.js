// Finds a trip by any words of its id, line, times or places, and a block by its id.

import { $, el, fill } from "./dom.js";
import { count, depotName } from "./format.js";
import { select, shown, store } from "./store.js";
import { placeName } from "./words.js";

const MOST = 8;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function find(query) {
  const wanted = folded(query.trim());
  if (!wanted) return [];
  const words = wanted.split(/\s+/);
  const blocks = shown().blocks.map(({ id, depot }) => ({ selection: { block: id }, id, title: `Block ${id}`, text: depotName(depot) }));
  const trips = store.timetable.trips.map(({ id, line, depart, arrive, from, to }) => ({
    selection: { trip: id }, id, title: `Line ${line} · ${depart}–${arrive}`,
    text: `${placeName(from)} → ${placeName(to)}`,
  }));
  const rank = ({ id }) => (folded(id) === wanted ? 0 : folded(id).includes(wanted) ? 1 : 2);
  const matches = [...blocks, ...trips].filter(({ id, title, text }) => {
    const all = folded(`${id} ${title} ${text}`);
    return words.every((word) => all.includes(word));
  });
  const ranked = Object.groupBy(matches, rank);
  return [0, 1, 2].flatMap((n) => ranked[n] ?? []);
}

export function startSearch() {
  const input = $("#search");
  const list = $("#found");
  let matches = [];
  let current = 0;

  function choose(match) {
    select(match.selection);
    $("#chart").focus();
  }

  function draw() {
    list.hidden = document.activeElement !== input || !input.value.trim();
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", matches.length ? `match-${current}` : "");
    fill(list,
      matches.slice(0, MOST).map((match, i) => el("div", {
        role: "option", id: `match-${i}`, "aria-selected": String(i === current),
        onmousedown(event) {
          event.preventDefault();
          choose(match);
        },
      }, el("b", null, match.title), el("small", null, match.text))),
      !matches.length && el("small", null, "No trip or block matches."),
      matches.length > MOST && el("small", null, `${count(matches.length - MOST, "more match", "more matches")}. Add a line, a time or a place.`));
  }

  function search() {
    matches = find(input.value);
    current = 0;
    draw();
  }

  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  input.addEventListener("blur", draw);
  input.addEventListener("keydown", (event) => {
    const listed = Math.min(matches.length, MOST);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!listed || (!step && event.key !== "Enter")) return;
    event.preventDefault();
    if (step) current = (current + step + listed) % listed;
    else choose(matches[current]);
    draw();
  });
}
