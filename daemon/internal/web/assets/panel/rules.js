// The form of the rules and the costs.

import { button, el, field } from "../dom.js";
import * as draft from "../draft.js";
import { same, signed } from "../format.js";
import { at, bound, kinds, numeric, withValue } from "../inputs.js";
import { eitherWay, sections, shiftStep } from "../settings.js";
import { chooseFile } from "../setup/update.js";
import { update } from "../store.js";
import { form } from "./parts.js";

const presets = [0, 1, 2, 3, 5];

const shifts = () => draft.setting("rules", "shifts");
const setShifts = (list) => draft.setSetting("rules", "shifts", list);

// One number is the most either way. Several are the very shifts.
function readShifts(text) {
  const list = text.replace("±", "").split(/[\s,;]+/).filter(Boolean).map(numeric);
  return list.length > 1 || typeof list[0] === "string" ? list : eitherWay(Math.abs(list[0] ?? 0));
}

const showShifts = (list) => (list.at(-1) >= 0 && same(list, eitherWay(list.at(-1))) ? String(list.at(-1)) : list.join(", "));

function shiftsHint(list) {
  if (same(list, [0]) || list.some((shift) => typeof shift !== "number")) return "Trips keep their times. 2 lets each move up to 2 minutes either way.";
  return `${list.length > 1 ? "A trip may move" : "Every trip moves"} by ${list.filter(Boolean).map((m) => signed(m)).join(", ")} min. A pinned trip stays.`;
}

function settingField(bind, { group, path: [name, ...inner], label, empty, check, percent }) {
  const kind = check ? { ...kinds.check, read: Boolean } : percent ? kinds.percent : kinds.number;
  const input = Object.assign(kind.make(), { id: [group === "costs" && "cost", name, ...inner].filter(Boolean).join("-"), placeholder: empty ?? "" });
  const saved = () => draft.setting(group, name);
  bind(input, () => kind.show(at(saved(), inner)), (text) => draft.setSetting(group, name, withValue(saved(), inner, kind.read(text))));
  return check ? el("label.check.wide", null, input, label) : field(label, input);
}

// rulesForm returns its node, and sync, which brings it up to date.
export function rulesForm() {
  const { bind, sync } = bound();
  const input = bind(el("input", { id: "shifts" }), () => showShifts(shifts()), (text) => setShifts(readShifts(text)));
  const choices = presets.map((most) => button(most ? `±${most}` : "Fixed", () => setShifts(eitherWay(most))));
  const hint = el("small", { id: "shifts-hint" });
  return {
    node: form(
      el("h2", null, "Shifts"),
      el("div.group", { role: "group", "aria-label": "Usual shift ranges" }, choices),
      el("div.pair", null, field("Either way, min", input), settingField(bind, shiftStep)), hint,
      sections.map(([heading, settings]) => [el("h2", null, heading), el("div.pair", null, settings.map((setting) => settingField(bind, setting)))]),
      el("div.buttons", null, button("Upload a table…", () => chooseFile("settings"), { id: "rules-upload", title: "With the columns setting and value, and the names that you see here" })),
      el("p.faint", null, "Rules by line, terminal, depot and vehicle type are under ", button("Set-up", () => update({ view: "setup" }), { class: "link" }), ".")),
    sync() {
      sync();
      hint.textContent = shiftsHint(shifts());
      choices.forEach((choice, i) => choice.setAttribute("aria-pressed", same(eitherWay(presets[i]), shifts())));
    },
  };
}
