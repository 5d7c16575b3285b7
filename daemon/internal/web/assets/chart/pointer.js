// The mouse on a chart: hover for details, click to select, drag to retime.

import { el } from "../dom.js";
import * as draft from "../draft.js";
import { clock, seconds, signed } from "../format.js";
import { select } from "../store.js";
import { legAt } from "./row.js";
import { describe, hideTip, showTip } from "./tooltip.js";

// A press that moves fewer pixels than this is a click.
const SLACK = 4;

export function usePointer(gantt) {
  const { node } = gantt;
  let drag = null;

  function endDrag() {
    drag?.bar.style.removeProperty("translate");
    drag?.bar.classList.remove("dragged");
    drag = null;
    hideTip();
  }

  node.addEventListener("pointerdown", (event) => {
    const bar = event.target.closest(".trip");
    const trip = bar && draft.trip(bar.dataset.trip);
    if (event.button !== 0 || !trip || !gantt.editable || event.pointerType === "touch") return;
    drag = { bar, id: bar.dataset.trip, trip, x: event.clientX + node.scrollLeft, minutes: null };
  });

  node.addEventListener("pointermove", (event) => {
    if (drag && !event.buttons) endDrag();
    if (!drag) {
      const under = event.target.closest(".leg");
      return under ? showTip(under, describe(legAt.get(under))) : hideTip();
    }
    const pixels = event.clientX + node.scrollLeft - drag.x;
    if (drag.minutes === null && Math.abs(pixels) < SLACK) return;
    node.setPointerCapture(event.pointerId);
    drag.minutes = Math.round(pixels / gantt.axis.scale / 60);
    drag.bar.classList.add("dragged");
    drag.bar.style.translate = `${drag.minutes * 60 * gantt.axis.scale}px`;
    const moved = (time) => clock(seconds(time) + drag.minutes * 60);
    if (drag.bar.isConnected) {
      showTip(drag.bar, [el("b", null, `${moved(drag.trip.depart)}–${moved(drag.trip.arrive)}`), ` ${signed(drag.minutes)} min`]);
    }
  });

  node.addEventListener("pointerup", (event) => {
    if (event.button !== 0) return;
    const trip = drag?.id ?? event.target.closest(".trip")?.dataset.trip;
    const block = event.target.closest("[data-block]")?.dataset.block;
    if (drag?.minutes) draft.moveTrip(trip, drag.minutes * 60);
    if (trip) select({ trip });
    else if (block) select({ block });
    endDrag();
  });

  node.addEventListener("pointercancel", endDrag);
  node.addEventListener("pointerleave", hideTip);
  node.addEventListener("wheel", hideTip, { passive: true });
  node.addEventListener("keydown", (event) => event.key === "Escape" && endDrag());
}
