// Names things as a scheduler does: by line, time and place, and not by id or flag.

import * as draft from "./draft.js";
import { count, natural, seconds } from "./format.js";
import { store } from "./store.js";

export const placeName = (id) => store.timetable.placeById.get(id)?.name ?? id;

// places lists [id, name] by name. Only places that share a name show their ids.
export function places() {
  const all = draft.items("place").map(({ item }) => item);
  const named = Map.groupBy(all, (place) => place.name);
  return all.map(({ id, name }) => [id, !name ? id : named.get(name).length > 1 ? `${name} (${id})` : name]).sort((a, b) => natural(a[1], b[1]));
}

export const nameOf = ({ depart, line }) => (line ? `the ${depart} on line ${line}` : `the ${depart}`);

// tripName goes by the saved time, which is the one that the scheduler knows.
export function tripName(id) {
  const trip = store.timetable?.tripById.get(id) ?? (store.timetable && draft.trip(id));
  return trip ? nameOf(trip) : `trip ${id}`;
}

// tripsName names one trip, or counts several: "12 trips of line 7".
export function tripsName(ids) {
  if (ids.length === 1) return tripName(ids[0]);
  const lines = new Set(ids.map((id) => draft.trip(id)?.line));
  const [line] = lines;
  return count(ids.length, "trip") + (lines.size > 1 ? ` of ${lines.size} lines` : line ? ` of line ${line}` : "");
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const byDeparture = (a, b) => seconds(a.depart) - seconds(b.depart) || natural(a.id, b.id);

const ruleWords = {
  max_layover: "the longest layover", min_layover: "the least layover", max_block_minutes: "the longest block", max_block_km: "the most km of a block",
  max_relief_minutes: "the longest time between reliefs", max_lines: "the most lines of a block", min_depot_stay: "the least stay at the depot",
};

// plain rewords one of the daemon's messages, which are written for the command line too.
export function plain(message) {
  return message
    .replace(/\btrips? "([^"\\]*)"/g, (text, id) => (store.timetable?.tripById.has(id) ? tripName(id) : text))
    .replace(/ \([^()]*--[a-z][^()]*\)/g, "")
    .replace(/\bgive [^:;]*--(depot|places)\b.*$/, "give them under Set-up")
    .replace(/[;,] (or say|pick one with) --[a-z].*$/, "")
    .replace(/\b(max|min)_[a-z_]+/g, (name) => ruleWords[name] ?? name);
}

// shiftReason names the trips in a reason such as "lets t1 connect to t2".
export function shiftReason(reason) {
  return plain(reason)
    .replace(/^(lets|leaves time to charge between) (.+) (connect to|and) (.+)$/, (_, verb, a, joint, b) => `${verb} ${tripName(a)} ${joint} ${tripName(b)}`)
    .replace(/^(evens the headway (?:to|from)) (.+)$/, (_, verb, id) => `${verb} ${tripName(id)}`);
}
