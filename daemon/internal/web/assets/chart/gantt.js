// A scrolling Gantt chart. Only the rows in and near view are in the document,
// so the cost of a draw does not grow with the city.

import { el, fill } from "../dom.js";
import { clock } from "../format.js";
import { store } from "../store.js";
import { drawRow, LABEL_WIDTH, ROW_HEIGHT } from "./row.js";

const SPARE_ROWS = 6;
const RULER_HEIGHT = 26;

export class Gantt {
  rows = [];
  #drawn = new Map(); // row index to element
  #fitting = new Set(); // the blocks that a dragged trip fits
  #ruler = el("div.ruler", { "aria-hidden": "true" });
  #body = el("div.rows", { role: "rowgroup" });
  #peak = el("div.peak-line", { "aria-hidden": "true" });

  // node is the scrolling element. It keeps the focus, as rows come and go.
  constructor(node, editable) {
    this.node = node;
    this.editable = editable;
    node.append(this.#ruler, this.#body);
    node.addEventListener("scroll", () => this.#drawVisible(), { passive: true });
    new ResizeObserver(() => this.#drawVisible()).observe(node);
  }

  show(rows, axis, changed, peakTime) {
    Object.assign(this, { rows, axis, changed });
    const step = [300, 600, 900, 1800, 3600, 7200, 21600, 86400].find((s) => s * axis.scale >= 44) ?? 86400;
    const first = Math.ceil(axis.start / step) * step;
    const ticks = [];
    for (let time = first; time < axis.end; time += step) {
      const tick = el("span", null, clock(time));
      tick.style.left = `${this.x(time)}px`;
      ticks.push(tick);
    }
    fill(this.#ruler, el("div.corner", null, this.editable ? "Block" : "Agency"), ticks);
    this.#ruler.style.width = this.#body.style.width = `${Math.floor(this.x(axis.end))}px`;
    this.#body.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.#body.style.backgroundSize = `${step * axis.scale}px 100%`;
    this.#body.style.backgroundPositionX = `${this.x(first)}px`;
    this.#peak.style.left = `${this.x(peakTime)}px`;
    this.node.setAttribute("aria-rowcount", rows.length);
    this.#drawn.clear();
    fill(this.#body, peakTime !== undefined && this.#peak);
    this.#drawVisible();
  }

  // complete draws what a glimpse has left out.
  complete() {
    if (!this.axis.glimpse) return;
    this.axis = { ...this.axis, glimpse: null };
    for (const node of this.#drawn.values()) node.remove();
    this.#drawn.clear();
    this.#drawVisible();
  }

  x(time) {
    return LABEL_WIDTH + (time - this.axis.start) * this.axis.scale;
  }

  // rowAt gives the index of the row at a height in the window.
  rowAt(y) {
    return Math.floor((y - this.#body.getBoundingClientRect().top) / ROW_HEIGHT);
  }

  drawn(index) {
    return this.#drawn.get(index);
  }

  hint(fitting) {
    this.#fitting = fitting;
    this.mark();
  }

  // find gives the row index and the leg of a selection, if it is on this chart.
  find(selection) {
    if (!selection) return undefined;
    const trips = new Set(selection.trips ?? [selection.trip]);
    for (const [index, row] of this.rows.entries()) {
      if (selection.block && row.block?.id === selection.block) return { index };
      const leg = row.legs?.find((l) => l.trip && trips.has(l.trip));
      if (leg) return { index, leg };
    }
  }

  // reveal scrolls a selection into view, by as little as it can if that is near.
  reveal(selection) {
    const { index, leg } = this.find(selection) ?? {};
    if (index === undefined) return;
    const { node } = this;
    const top = index * ROW_HEIGHT;
    node.scrollTop = nearest(node.scrollTop, node.clientHeight - RULER_HEIGHT, top, top + ROW_HEIGHT);
    if (leg) {
      node.scrollLeft = nearest(node.scrollLeft, node.clientWidth - LABEL_WIDTH, this.x(leg.start) - LABEL_WIDTH, this.x(leg.end) - LABEL_WIDTH);
    }
    this.#drawVisible();
  }

  // mark moves the outline, and what a screen reader announces, to the selection.
  mark() {
    this.selected?.classList.remove("selected");
    this.selected?.removeAttribute("id");
    const { trip, trips, block } = store.selection ?? {};
    const picked = new Set(trips);
    for (const row of this.#drawn.values()) row.classList.toggle("fits", this.#fitting.has(row.dataset.block));
    for (const bar of this.#body.querySelectorAll(trips ? ".trip" : ".picked")) bar.classList.toggle("picked", picked.has(bar.dataset.trip));
    const query = trip ? `[data-trip="${CSS.escape(trip)}"]` : block && `[data-block="${CSS.escape(block)}"] .label`;
    this.selected = query ? this.#body.querySelector(query) : null;
    if (!this.selected) return this.node.removeAttribute("aria-activedescendant");
    this.selected.classList.add("selected");
    this.selected.id = `${this.node.id}-${trip ? "trip" : "block"}-${encodeURIComponent(trip ?? block)}`;
    this.node.setAttribute("aria-activedescendant", this.selected.id);
  }

  #drawVisible() {
    const { scrollTop, clientHeight } = this.node;
    const spare = this.axis?.glimpse ? 0 : SPARE_ROWS;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - spare);
    const last = Math.min(this.rows.length, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + spare);
    for (const [index, node] of this.#drawn) {
      if (index >= first && index < last) continue;
      node.remove();
      this.#drawn.delete(index);
    }
    for (let index = first; index < last; index++) {
      if (this.#drawn.has(index)) continue;
      const node = drawRow(this.rows[index], this.axis, this);
      node.style.top = `${index * ROW_HEIGHT}px`;
      node.setAttribute("aria-rowindex", index + 1);
      this.#drawn.set(index, node);
      this.#body.append(node);
    }
    this.mark();
  }
}

// nearest is the scroll offset at which from..to shows in a view of some size.
function nearest(offset, size, from, to) {
  if (to < offset - size / 4 || from > offset + size * 1.25) return (from + to - size) / 2;
  return Math.min(from, Math.max(offset, to - size));
}
