// The page's state. Views watch the keys they draw, and never call each other.

export const store = {
  // The open timetable's id; null on the list.
  id: new URLSearchParams(location.search).get("timetable"),
  info: null, // about the daemon
  online: true,
  stale: false, // the daemon answers from what it last knew
  gone: false, // the timetable does not exist
  timetable: null, // with the look-ups that live.js adds
  schedule: null, // the latest publication
  published: null, // when it was made
  failure: null, // why solves have failed since
  history: [],
  agency: null, // the agency's own blocks, and the comparison with them
  change: null, // the effect of the latest edit that this page has seen
  draft: null, // what is typed and not yet saved
  saving: false,
  preview: null, // {pending}, {schedule} or {error}
  showPreview: false,
  showAgency: false,
  explanation: null, // why there are this many buses, or {error}
  deadheads: null, // read only for the set-up
  stops: new Map(), // the timing points of the line's trips
  selection: null, // {trip}, {trips} or {block}
  view: "board",
  line: null, // whose timetable is on show
  sheet: "", // the one block whose sheet is on show
  filter: { line: "", depot: "", only: "" },
  tab: "details",
};

const watchers = [];
let changed = new Set();

export function update(patch) {
  if (!changed.size) queueMicrotask(notify);
  Object.assign(store, patch);
  for (const key of Object.keys(patch)) changed.add(key);
}

// watch calls draw, with the set of changed keys, once after each batch of updates to any of keys.
export function watch(keys, draw) {
  watchers.push({ keys, draw });
}

// select shows a trip or a block in the chart and in the panel.
export function select(selection) {
  update({ selection, tab: "details" });
}

// shown is the schedule on the chart.
export function shown() {
  return (store.showPreview && store.preview?.schedule) || store.schedule;
}

function notify() {
  const batch = changed;
  changed = new Set();
  for (const { keys, draw } of watchers) {
    if (keys.some((key) => batch.has(key))) draw(batch);
  }
}
