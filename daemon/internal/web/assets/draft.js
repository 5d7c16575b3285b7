// The changes that are typed and not yet saved. A draft holds only the fields
// that the user touched, so that after a stale save it can be laid over the
// newer revision without undoing what someone else changed.

import { clock, seconds } from "./format.js";
import { store, update } from "./store.js";

function change(apply) {
  if (store.saving) return;
  const draft = store.draft ?? {
    base: store.timetable.revision,
    trips: new Map(), // id to {fields, added}, or to {deleted}
    locks: new Map(), // block id to its run, or to null to unlock it
    capacities: new Map(),
    rules: {},
  };
  apply(draft);
  const size = draft.trips.size + draft.locks.size + draft.capacities.size + Object.keys(draft.rules).length;
  update({ draft: size ? draft : null });
}

const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

export function discard() {
  update({ draft: null });
}

// trip gives a trip as it would be saved.
export function trip(id) {
  const saved = store.timetable.tripById.get(id);
  const entry = store.draft?.trips.get(id);
  // If someone else has deleted the trip, the draft brings it back.
  return entry?.fields ? { ...(saved ?? entry.original), ...entry.fields } : saved;
}

export const isAdded = (id) => Boolean(store.draft?.trips.get(id)?.added);
export const isDeleted = (id) => Boolean(store.draft?.trips.get(id)?.deleted);

export function setTrip(id, fields) {
  const saved = store.timetable.tripById.get(id);
  change((draft) => {
    const entry = draft.trips.get(id) ?? { original: saved };
    entry.fields = { ...entry.fields, ...fields };
    draft.trips.set(id, entry);
    if (entry.added || !saved) return;
    for (const [name, value] of Object.entries(entry.fields)) {
      if (same(value, saved[name])) delete entry.fields[name];
    }
    if (!Object.keys(entry.fields).length) draft.trips.delete(id);
  });
}

// moveTrip keeps the running time.
export function moveTrip(id, by) {
  const { depart, arrive } = trip(id);
  const [start, end] = [seconds(depart), seconds(arrive)];
  if (!Number.isNaN(start + end) && !isDeleted(id)) setTrip(id, { depart: clock(start + by), arrive: clock(end + by) });
}

// addTrip starts a trip like another, and returns the key it has until it is saved.
export function addTrip(like) {
  const { timetable } = store;
  const place = timetable.places[0]?.id ?? "";
  const model = like ?? { line: "", from: place, to: place, depart: "08:00", arrive: "08:30" };
  let n = 1;
  while (trip(`new-${n}`)) n++;
  const id = `new-${n}`;
  change((draft) => draft.trips.set(id, { added: true, fields: { ...model, id, block: undefined } }));
  return id;
}

export function deleteTrip(id) {
  change((draft) => (isAdded(id) ? draft.trips.delete(id) : draft.trips.set(id, { deleted: true })));
}

export function restoreTrip(id) {
  change((draft) => draft.trips.delete(id));
}

export function isLocked(id) {
  const locks = store.draft?.locks;
  return locks?.has(id) ? locks.get(id) !== null : store.timetable.locked.has(id);
}

export function setLock(block, locked) {
  change((draft) => {
    if (locked === store.timetable.locked.has(block.id)) draft.locks.delete(block.id);
    else draft.locks.set(block.id, locked ? run(block) : null);
  });
}

function run({ id, depot, vehicle_type, legs }) {
  const trips = legs.flatMap((leg, i) =>
    leg.kind === "trip" ? { trip: leg.trip, shift: leg.shift, via_depot: i > 1 && legs[i - 1].kind === "pull_out" } : []);
  return { id, depot, vehicle_type, trips };
}

export function rule(name) {
  return store.draft && name in store.draft.rules ? store.draft.rules[name] : store.timetable.rules[name];
}

export function setRule(name, value) {
  change((draft) => {
    if (same(value, store.timetable.rules[name])) delete draft.rules[name];
    else draft.rules[name] = value;
  });
}

export function capacity(depot) {
  return store.draft?.capacities.has(depot.id) ? store.draft.capacities.get(depot.id) : depot.capacity;
}

export function setCapacity(depot, value) {
  change((draft) => (same(value, depot.capacity) ? draft.capacities.delete(depot.id) : draft.capacities.set(depot.id, value)));
}

// changes gives the draft as the changes of an edit event. It throws if saving
// them would overwrite a trip by accident.
export function changes() {
  const { draft, timetable } = store;
  const list = [];
  const added = new Set();
  for (const [id, entry] of draft.trips) {
    if (entry.deleted) continue;
    const put = trip(id);
    if (entry.added && (timetable.tripById.has(put.id) || added.has(put.id))) {
      throw new Error(`There is already a trip with the id “${put.id}”. Give the new one another.`);
    }
    added.add(put.id);
    list.push({ op: "put_trip", trip: put });
  }
  list.push(...deletions());
  for (const [id, lock] of draft.locks) list.push(lock ? { op: "put_lock", lock } : { op: "delete_lock", id });
  for (const depot of timetable.depots) {
    if (draft.capacities.has(depot.id)) list.push({ op: "put_depot", depot: { ...depot, capacity: capacity(depot) } });
  }
  if (Object.keys(draft.rules).length) list.push({ op: "set_rules", rules: draft.rules });
  return list;
}

// A deleted trip takes its transfers and connection rules with it.
function deletions() {
  const { transfers = [], connections = [] } = store.timetable;
  return [
    ...[...store.draft.trips.keys()].filter(isDeleted).map((id) => ({ op: "delete_trip", id })),
    ...transfers.filter((t) => isDeleted(t.from.trip) || isDeleted(t.to.trip)).map(({ id }) => ({ op: "delete_transfer", id })),
    ...connections.filter((c) => isDeleted(c.from) || isDeleted(c.to)).map(({ from, to }) => ({ op: "delete_connection", from, to })),
  ];
}
