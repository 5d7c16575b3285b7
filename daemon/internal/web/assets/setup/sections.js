// The tables of the set-up. A column with `name` set shows that text and cannot be changed once its row is added.

import * as draft from "../draft.js";
import { natural } from "../format.js";
import { at, kinds, numeric } from "../inputs.js";
import { store } from "../store.js";
import { byDeparture, capital, placeName, places, tripName } from "../words.js";
import { itemsOf, lineRules, ruleList } from "./sources.js";

const column = (label, path, kind, more) => ({ label, path: [path].flat(), kind, ...more });
const number = (label, path, empty) => column(label, path, kinds.number, { empty });
const needed = (c) => ({ ...c, needed: true });

const id = column("Name", "id", kinds.text, { name: String, needed: true });
const place = kinds.choice(places);
const orAny = (choices) => kinds.choice(() => [["", "Any"], ...choices()]);
const lines = () => [...store.timetable.lineIndex.keys()].filter(Boolean).map((line) => [line]);
const trip = (label, path) => column(label, path, kinds.text, { name: (tripId) => capital(tripName(tripId)) });
const transferEnd = (label, path) => column(label, path, kinds.text, { name: (end) => end.time ?? capital(tripName(end.trip)) });

// trips are by line and time, so that typing "Line 7, 08" finds one.
const trips = () => store.timetable.trips.toSorted((a, b) => natural(a.line, b.line) || byDeparture(a, b))
  .map((t) => [t.id, `${t.line && `Line ${t.line}, `}${t.depart} from ${placeName(t.from)}`]);
const rule = column("Rule", "rule", kinds.choice(() => [["required", "Required"], ["forbidden", "Forbidden"]]));
const waits = [needed(number("Least, min", "min")), needed(number("Ideal, min", "ideal")), needed(number("Most, min", "max")), number("Weight", "weight", "1")];
const newTransferEnd = (label, end) => [
  column(label, [end, "trip"], kinds.choice(() => [["", "A fixed time"], ...trips()])), column("Or that time", [end, "time"], kinds.time, { empty: "07:12" }),
];

// typeIds has the saved types too, so that a removed one's limits can be cleared.
const typeIds = () => [...new Set([...draft.saved("vehicle_type").values(), ...draft.items("vehicle_type").map(({ item }) => item)].map((type) => type.id))];

const depots = itemsOf("depot");
const deadheads = itemsOf("deadhead");
const transfers = itemsOf("transfer");

function addTransfer(transfer) {
  if ([transfer.from, transfer.to].some((end) => Boolean(end?.trip) === Boolean(end?.time))) throw new Error("Give each end either a trip or a time.");
  let n = 1;
  while (transfers.list().some(({ item }) => item.id === String(n))) n++;
  transfers.add({ id: String(n), ...transfer });
}

// addDepot gives a depot with coordinates a place of its own.
function addDepot({ coordinates, ...depot }) {
  if (depot.place) return depots.add(depot);
  const [lat, lon, more] = coordinates?.split(/[\s;]+|,\s*/).filter(Boolean).map(numeric) ?? [];
  if (more !== undefined || !(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) {
    throw new Error("Choose a place, or give the latitude and the longitude, as in 45.41, -71.90.");
  }
  const taken = new Set(places().map(([placeId]) => placeId));
  let placeId = depot.id;
  while (taken.has(placeId)) placeId += " garage";
  depots.add({ ...depot, place: placeId });
  draft.putItem("place", { id: placeId, lat, lon });
}

export const sections = {
  depots: {
    title: "Depots", one: "depot", upload: "id, lat and lon or else place, capacity",
    note: "The garages where buses start, park and end. Drives to a new one are estimated from its coordinates.",
    source: { ...depots, add: addDepot },
    columns: () => [id, column("At", "place", place), number("Room, buses", "capacity", "no limit"),
      ...typeIds().map((type) => number(`Of type ${type}`, ["type_capacity", type], "no limit"))],
    newColumns: () => [id, number("Room, buses", "capacity", "no limit"),
      column("At", "place", kinds.choice(() => [["", "These coordinates"], ...places()])), column("Coordinates", "coordinates", kinds.text, { empty: "45.41, -71.90" })],
  },
  places: {
    title: "Places", one: "place", upload: "id, lat, lon", note: "Terminals and depots, and where drivers can change.",
    source: itemsOf("place"),
    columns: () => [{ ...id, label: "Id" }, column("Name", "name", kinds.text), number("Latitude", "lat"), number("Longitude", "lon"),
      number("Least layover, min", "min_layover", "0"), column("Relief point", "relief", kinds.check)],
  },
  deadheads: {
    title: "Deadheads", one: "deadhead", upload: "from, to, minutes, and km, start and end if you have them",
    note: "Empty drives, each in one direction. One that is not listed is estimated from coordinates.",
    source: { ...deadheads, set: (key, fields) => deadheads.set(key, "minutes" in fields ? { ...fields, estimated: undefined } : fields) },
    columns: () => [column("From", "from", place, { name: placeName }), column("To", "to", place, { name: placeName }),
      needed(number("Minutes", "minutes")), number("km", "km", "estimate"), column("Minutes by time of day", "periods", kinds.periods),
      column("Estimated", "estimated", kinds.check)],
  },
  vehicle_types: {
    title: "Vehicle types", one: "vehicle type", upload: "id, cost, and for a battery kwh, reserve_kwh, kwh_per_km, max_kw",
    note: "With none, all buses are alike. A battery makes a type electric, and the winter factor under Rules scales what it uses.",
    source: itemsOf("vehicle_type"),
    columns: () => [id, number("Cost a bus", "cost", "as all"), number("Battery, kWh", ["battery", "kwh"], "none"), number("Reserve, kWh", ["battery", "reserve_kwh"]),
      number("Uses, kWh/km", ["battery", "kwh_per_km"]), number("Takes at most, kW", ["battery", "max_kw"]),
      number("Longest block, min", "max_block_minutes", "as all"), number("Longest block, km", "max_block_km", "as all"),
      number("A rest every, min", ["rest", "every"], "as all"), number("Rest, min", ["rest", "minutes"], "as all"),
      number("A relief every, min", "max_relief_minutes", "as all")],
  },
  chargers: {
    title: "Chargers", one: "charger", upload: "id, place, kw, count, setup_minutes", note: "At depots and terminals. Charging is linear.",
    source: itemsOf("charger"),
    columns: () => [id, column("At", "place", place), needed(number("Power, kW", "kw")),
      number("Buses at once", "count", "no limit"), number("Set-up, min", "setup_minutes", "0")],
  },
  lines: {
    title: "Lines", upload: "line, and any of min_layover, depots, headway with start and end, headway_minute",
    note: "Put ; between depots, and between periods such as 07:00-09:00 10.", source: lineRules,
    columns: () => [column("Line", "line", kinds.text, { name: String }), number("Least layover, min", "min_layover", "0"), column("Depots", "depots", kinds.names, { empty: "any" }),
      column("Target headways", "headways", kinds.periods, { empty: "as planned" }), number("Cost of a headway minute", "headway_minute", "as all")],
  },
  layovers: {
    title: "Layovers", one: "layover", upload: "minutes, and any of line, place, start, end",
    note: "The least rest after a trip. Only the closest match counts, and the least layover under Rules holds too.",
    source: ruleList("layovers"),
    columns: () => [column("Line", "line", orAny(lines)), column("Ending at", "place", orAny(places)), column("Arriving from", "start", kinds.time, { empty: "any" }),
      column("Up to", "end", kinds.time, { empty: "any" }), needed(number("Minutes", "minutes"))],
  },
  interline: {
    title: "Interlining", one: "group", upload: "group, lines", note: "With any group listed, a bus goes straight from one line to another only within a group.",
    source: ruleList("interline", (group) => ({ group }), ({ group = [] }) => group),
    columns: () => [needed(column("Lines that may share a bus, with ; between them", "group", kinds.names))],
  },
  connections: {
    title: "Links", one: "link", upload: "from, to, rule", note: "A link can also be forbidden or required in a trip's details.", source: itemsOf("connection"),
    columns: () => [trip("From", "from"), trip("To", "to"), rule],
    newColumns: () => [column("From", "from", kinds.choice(trips)), column("To", "to", kinds.choice(trips)), rule],
  },
  transfers: {
    title: "Transfers", one: "transfer", upload: "from, to, min, ideal, max, weight", source: { ...transfers, add: addTransfer },
    note: "Passengers' waits that shifts should keep, from the end of one trip to the start of another.",
    columns: () => [transferEnd("From", "from"), transferEnd("To", "to"), ...waits],
    newColumns: () => [...newTransferEnd("Arriving on", "from"), ...newTransferEnd("Going on with", "to"), ...waits],
  },
};

// wordsOf is what a row is found by.
export function wordsOf(columns, item) {
  return columns.map(({ path, name }) => {
    const value = at(item, path) ?? "";
    return name ? name(value) : path[0] === "place" ? placeName(value) : value;
  }).join(" ").toLowerCase();
}
