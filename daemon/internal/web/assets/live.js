// Keeps the store's timetable, schedule and history as the daemon has them.

import { call, request, route } from "./api.js";
import { banner } from "./dialog.js";
import { natural } from "./format.js";
import { store, update, watch } from "./store.js";
import { follow } from "./stream.js";

// No event says that Kafka is back, so a page that is marked stale asks this often.
const STALE_PAUSE_MS = 2000;

// baseline is the schedule that the latest change is measured from.
let baseline = null;
let connected = false;

export function startLive() {
  follow(async (signal) => {
    // The daemon may have come back with other data, so its numbers are trusted anew.
    connected = false;
    const [info, patch, first] = await Promise.all([call("GET", "v1/info", { signal }), readTimetable(signal), store.schedule ? null : readFirstSchedule(signal)]);
    // Drawing the two together saves laying the page out twice.
    connected = first?.schedule.revision <= patch.timetable?.revision;
    update({ info, ...patch, ...(connected && first) });
  }, heard);
  watch(["schedule", "tab", "showAgency"], compare);
  setInterval(() => store.stale && readHistory().catch(() => {}), STALE_PAUSE_MS);
}

// refresh reads the timetable and its history, without waiting for their schedule.
export async function refresh() {
  const patch = await readTimetable();
  if (!(patch.timetable?.revision < store.timetable?.revision)) update(patch);
}

async function heard(name, data, signal) {
  if (name === "failure") {
    update({ failure: data.error });
    return refresh();
  }
  if (data.deleted) return refresh();
  if (connected && data.sequence <= store.schedule?.sequence) return;
  const [response, history] = await Promise.all([request("GET", route("/schedule"), { signal }), readHistory(signal)]);
  const schedule = await response.json();
  const patch = schedule.revision > (store.timetable?.revision ?? 0) ? await readTimetable(signal) : { history };
  if (patch.timetable?.revision < store.timetable?.revision) delete patch.timetable;
  const before = store.schedule;
  connected = true;
  if (before && (before.sequence !== schedule.sequence || before.trace_id !== schedule.trace_id)) {
    if (before.settled || before.revision !== schedule.revision) baseline = before;
    patch.change = baseline && { ...difference(baseline, schedule), edited: baseline.revision !== schedule.revision };
  }
  update({ schedule, published: response.headers.get("Last-Modified"), failure: null, ...patch });
}

// readFirstSchedule does not wait for a solve. If it gives nothing, the stream announces the schedule.
async function readFirstSchedule(signal) {
  try {
    const response = await request("GET", route("/schedule"), { query: { timeout: "50ms" }, signal });
    return { schedule: await response.json(), published: response.headers.get("Last-Modified") };
  } catch {
    return null;
  }
}

const readHistory = async (signal) => (await call("GET", route("/history"), { signal })).edits;

async function readTimetable(signal) {
  try {
    const [response, history] = await Promise.all([request("GET", route(), { query: { deadheads: false }, signal }), readHistory(signal)]);
    return { timetable: indexed(await response.json(), Number(response.headers.get("Reblock-Revision"))), history, gone: false };
  } catch (error) {
    if (error.status !== 404) throw error;
    return { gone: true };
  }
}

function indexed(timetable, revision) {
  const { trips, places, locks = [] } = timetable;
  const lines = [...new Set(trips.map((trip) => trip.line))].sort(natural);
  return {
    ...timetable, revision,
    tripById: new Map(trips.map((trip) => [trip.id, trip])),
    placeById: new Map(places.map((place) => [place.id, place])),
    lineIndex: new Map(lines.map((line, i) => [line, i])),
    locked: new Set(locks.map((lock) => lock.id)),
    hasAgencyBlocks: trips.some((trip) => trip.block),
  };
}

// difference is an effect over any number of publications. A schedule's own
// effect would miss those that this tab slept through, and the interim ones.
function difference(before, after) {
  const gone = new Map(before.blocks.map((block) => [block.id, JSON.stringify(block)]));
  const effect = {
    vehicles_before: before.vehicles, vehicles_after: after.vehicles, cost_before: before.cost, cost_after: after.cost,
    blocks_added: [], blocks_changed: [],
  };
  for (const block of after.blocks) {
    if (!gone.has(block.id)) effect.blocks_added.push(block.id);
    else if (gone.get(block.id) !== JSON.stringify(block)) effect.blocks_changed.push(block.id);
    gone.delete(block.id);
  }
  return { ...effect, blocks_removed: [...gone.keys()] };
}

let compared, comparing;

// compare fetches the comparison with the agency, only while it is on show.
async function compare() {
  const wanted = store.tab === "agency" || store.showAgency;
  if (!wanted || !store.schedule || compared === store.schedule) return;
  compared = store.schedule;
  comparing?.abort();
  const { signal } = (comparing = new AbortController());
  try {
    update({ agency: await call("GET", route("/comparison"), { signal }) });
    banner("comparison");
  } catch (error) {
    if (signal.aborted) return;
    compared = null;
    if (store.online) banner("comparison", `The comparison with the agency failed. ${error.message}`, { dismiss: true });
  }
}
