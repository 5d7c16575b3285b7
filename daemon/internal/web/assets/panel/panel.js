// The tabs of the panel, and which view each shows.

import { $, fill } from "../dom.js";
import * as draft from "../draft.js";
import { shown, store, update, watch } from "../store.js";
import { drawAgency } from "./agency.js";
import { blockView } from "./block.js";
import { drawHistory } from "./history.js";
import { overview } from "./overview.js";
import { rulesForm } from "./rules.js";
import { tripForm } from "./trip.js";

const tabs = { details: drawDetails, rules: drawRules, history: drawHistory, agency: drawAgency };

export function startPanel() {
  for (const tab of Object.keys(tabs)) $(`#tab-${tab}`).addEventListener("click", () => update({ tab }));
  $("#tabs").addEventListener("keydown", (event) => {
    const all = [...$("#tabs").children].filter((tab) => !tab.hidden);
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const next = all.at((all.indexOf(event.target) + step) % all.length);
    next.focus();
    next.click();
  });
  watch(["tab", "selection", "timetable", "schedule", "draft", "preview", "showPreview", "history", "agency", "showAgency"], draw);
}

function draw() {
  if (!store.timetable || !store.schedule) return;
  const { hasAgencyBlocks } = store.timetable;
  if (!hasAgencyBlocks && (store.tab === "agency" || store.showAgency)) return update({ tab: "details", showAgency: false });
  $("#tab-agency").hidden = !hasAgencyBlocks;
  for (const tab of Object.keys(tabs)) {
    const open = tab === store.tab;
    $(`#tab-${tab}`).setAttribute("aria-selected", open);
    $(`#tab-${tab}`).tabIndex = open ? 0 : -1;
    $(`#${tab}`).hidden = !open;
  }
  tabs[store.tab]();
}

const forms = new Map();

// showForm builds a form anew only when its key changes, so that a publication
// does not take the cursor from under someone who is typing.
function showForm(host, key, build) {
  let form = forms.get(host);
  if (form?.key !== key || !form.node.isConnected) {
    form = { key, ...build() };
    forms.set(host, form);
    fill(host, form.node);
  }
  form.sync();
}

function drawDetails() {
  const host = $("#details");
  const { trip, block: blockId } = store.selection ?? {};
  const block = shown().blocks.find(({ id }) => id === blockId);
  if (!draft.trip(trip)) return fill(host, block ? blockView(block) : overview(shown()));
  showForm(host, JSON.stringify([trip, draft.isAdded(trip), store.timetable.places]), () => tripForm(trip));
}

function drawRules() {
  showForm($("#rules"), JSON.stringify(store.timetable.depots.map(({ id }) => id)), rulesForm);
}
