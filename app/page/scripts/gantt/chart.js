// The Gantt card: the plot with its search, buttons and legend, and the chosen order's details.

import { heldAt } from "../causes/waits.js";
import { button, el, fill, iconButton, setText } from "../dom.js";
import { MINUTE, SECOND, count, number } from "../format.js";
import { leadOf } from "./batches.js";
import { describeLoadOfOrders, describeOrder } from "./details.js";
import { Plot } from "./plot.js";

const LEGEND = [
  ["on-time", "On time", "operation"],
  ["at-risk", "At risk", "at-risk"],
  ["late", "Late", "operation"],
  ["done", "Done", "done"],
  ["batch", "A load, and how full it is", "batch"],
  ["setup", "Set-up", "setup"],
  ["closed", "Closed", "closed"],
  ["down", "Breakdown or holiday", "down"],
  ["removed", "Removed machine", "removed"],
  ["overtime", "Overtime", "overtime"],
  ["frozen", "Frozen", "frozen"],
  ["moved", "Moved", "moved"],
  ["pin", "Pinned", "pin"],
  ["load", "Load by day", "operation"],
];

const ROWS = [
  ["machine", "By machine"],
  ["person", "By person"],
];

export class GanttChart {
  rowsBy = "machine";
  matches = null;
  edits = null;

  constructor(signal) {
    const plot = new Plot({ onPick: (bar) => this.pick(bar), onPaint: () => this.showPosition(), signal });
    this.plot = plot;
    this.search = el("input", {
      type: "search",
      placeholder: "Find an order",
      "aria-label": "Find an order",
      oninput: () => this.find({ jump: true }),
      onkeydown: (event) => event.key === "Enter" && this.stepThroughMatches(event.shiftKey ? -1 : 1),
    });
    this.matchCount = el("span.muted", { role: "status" });
    this.nextMatch = button("Next", () => this.stepThroughMatches(1), { kind: "quiet", hidden: true });
    this.legend = el("ul.legend", { "aria-label": "Legend" });
    this.range = el("span.gantt-range");
    this.more = button("", () => plot.scroller.scrollBy({ top: plot.height * 0.7 }), { kind: "link", hidden: true });
    this.hint = el("span.mouse-hint");
    this.details = el("section.order-details", { "aria-label": "Chosen order", "aria-live": "polite", hidden: true });
    const buttons = el(
      "div.button-group",
      iconButton("‹", "Earlier", () => plot.pan(-plot.view.width / 2)),
      iconButton("›", "Later", () => plot.pan(plot.view.width / 2)),
      iconButton("−", "Zoom out", () => plot.zoom(1 / 2)),
      iconButton("+", "Zoom in", () => plot.zoom(2)),
      button("Whole plan", () => plot.fit()),
    );
    this.title = el("h2");
    this.rowToggles = ROWS.map(([by, label]) => button(label, () => this.showRowsBy(by), { value: by }));
    this.rowChoice = el("div.button-group", this.rowToggles);
    const search = el("div.search", this.matchCount, this.nextMatch, this.search);
    this.element = el(
      "section.card.gantt",
      { hidden: true },
      el("div.toolbar", this.title, this.rowChoice, search, buttons),
      plot.element,
      el("div.gantt-foot", this.legend, this.more, this.hint, this.range),
      this.details,
    );
  }

  /** Shows a new plan, keeping the zoom, the search and the chosen order. */
  show(model) {
    this.model = model;
    this.element.hidden = model.orders.size === 0;
    const entries = LEGEND.filter(([, , kind]) => model.kinds.has(kind));
    fill(
      this.legend,
      entries.map(([style, label]) => el("li", el(`span.swatch.${style}`), label)),
      model.closedUntil !== null && el("li", `Closed time is not drawn after ${model.clock.moment(model.closedUntil)}`),
    );
    this.rowChoice.hidden = model.resources.size === 0;
    this.showRowsBy(this.rowChoice.hidden ? "machine" : this.rowsBy);
  }

  showRowsBy(by) {
    this.rowsBy = by;
    for (const toggle of this.rowToggles) toggle.ariaPressed = toggle.value === by;
    setText(this.title, `Plan by ${by}`);
    this.element.ariaLabel = this.title.textContent;
    this.model.showRowsBy(by);
    this.plot.setModel(this.model);
    this.find({ jump: false });
  }

  /**
   * `edits` is null for none. It has `beginMove(bar)` and `drop(move, slot)` for a drag; `move`, `unpin` and `report`
   * for an operation; and `mustShip`, `changeAmounts` and `remove` for an order.
   */
  allowEdits(edits) {
    this.edits = edits;
    this.plot.edits = edits;
    if (this.model) this.find({ jump: false });
  }

  /** What a move does to the other orders is what the planner has come to see. */
  showAllOrders() {
    this.plot.highlighted = null;
    this.plot.moved();
  }

  reveal(id) {
    this.search.value = "";
    this.matches = null;
    this.select(this.model.orders.get(id), { reveal: true });
    this.element.scrollIntoView({ block: "start" });
    this.plot.scroller.focus({ preventScroll: true });
  }

  revealWait(id) {
    this.showRowsBy("machine");
    this.reveal(id);
    const wait = heldAt(this.plot.selected, this.model);
    if (wait) this.plot.revealStretch(wait);
  }

  revealPeriod(start, end) {
    this.plot.revealStretch({ start, end });
    this.element.scrollIntoView({ block: "start" });
  }

  find({ jump }) {
    const text = this.search.value.trim();
    this.matches = text ? this.model.search(text) : null;
    if (!jump) this.select(this.model.orders.get(this.plot.selected?.id));
    else if (this.matches?.length === 1 || this.matches?.[0]?.id === text) this.stepThroughMatches(0);
    else this.select(null);
  }

  /** A `step` of 0 goes to the best match. */
  stepThroughMatches(step) {
    if (!this.matches?.length) return;
    const index = this.matches.indexOf(this.plot.selected);
    const next = index < 0 || step === 0 ? 0 : (index + step) % this.matches.length;
    this.select(this.matches.at(next), { reveal: true });
  }

  /** A load of several orders opens to them. */
  pick(bar) {
    const lead = bar && leadOf(bar);
    if (lead?.batch?.members.length > 1) this.openLoad(lead.batch);
    else this.select(bar?.order);
  }

  openLoad(batch) {
    this.select(null);
    this.plot.highlighted = new Set(batch.members.map(({ order }) => order));
    Object.assign(this.details, { hidden: false, ariaLabel: "Chosen load" });
    const actions = { onChoose: (order) => this.select(order), onClose: () => this.select(null) };
    fill(this.details, describeLoadOfOrders(batch, this.model, actions));
  }

  select(order, { reveal = false } = {}) {
    const { plot, matches } = this;
    plot.selected = order ?? null;
    plot.highlighted = order || matches ? new Set([order, ...(matches ?? [])]) : null;
    if (order && reveal) plot.reveal(order);
    plot.moved();
    Object.assign(this.details, { hidden: !order, ariaLabel: "Chosen order" });
    const actions = {
      edits: this.edits,
      onOpenLoad: (batch) => this.openLoad(batch),
      onClose: () => this.select(null),
    };
    fill(this.details, order && describeOrder(order, this.model, actions));
    const canDrag = order && this.edits && this.rowsBy === "machine";
    setText(this.hint, canDrag ? "Drag one of its bars to move it" : "Click an order; Ctrl + scroll to zoom");
    const position = (matches?.indexOf(order) ?? -1) + 1;
    const found = position ? `${position} of ${number(matches.length)}` : `${number(matches?.length ?? 0)} found`;
    setText(this.matchCount, matches ? found : "");
    this.nextMatch.hidden = !(matches?.length > 1);
  }

  showPosition() {
    // Many systems hide the scroll bar, and the last row in view would then seem to be the last machine.
    const below = this.plot.lanesBelow();
    const machines = below.filter((lane) => lane.stage).length;
    this.more.hidden = below.length === 0;
    setText(this.more, `↓ ${machines ? count(machines, "more machine") : count(below.length, "more row")}`);

    const { clock } = this.model;
    const { from, to, span } = this.plot.view;
    const precision = clock.hasDates
      ? span > 10 * MINUTE
        ? MINUTE
        : SECOND
      : clock.ms(span > clock.ms(20) ? 1 : 0.01);
    const rounded = (time) =>
      Math.round(Math.min(Math.max(time, this.model.start), this.model.end) / precision) * precision;
    const zone = clock.hasDates ? ` (${clock.zone.name})` : "";
    setText(this.range, clock.span(rounded(from), rounded(to)) + zone);
  }
}
