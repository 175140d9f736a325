// Joins the changes to a schedule's view: runs one, and opens the schedule that it makes.

import { schedulePath } from "../api.js";
import { tabStorage } from "../storage.js";
import { loadExport } from "./fresh-list.js";
import { askWhereToMove, discard, tryMove, unpin } from "./moves.js";
import { markMustShip } from "./orders.js";

/** What one view leaves for the next: `{id, place, isTrial}`. It outlasts a reload. */
const HANDOVER = "handover";

export class Editing {
  /** The schedule, with its request, facts and chart model. Null until it has ended with a plan. */
  plan = null;

  /** `attempt(action)` runs an action and shows its failure. */
  constructor(chart, whatChanged, attempt) {
    Object.assign(this, { chart, whatChanged, attempt });
  }

  begin(plan) {
    this.plan = plan;
    this.chart.allowEdits({
      drop: (bar, landing) => this.apply(() => this.whileBusy(tryMove(plan, bar, landing)), { isTrial: true }),
      move: (bar) => this.apply(() => askWhereToMove(plan, bar), { isTrial: true }),
      unpin: (bar) => this.apply(() => unpin(plan, bar)),
      mustShip: (order) => this.apply(() => markMustShip(plan, order)),
    });
    const handover = tabStorage.read(HANDOVER);
    const isForThis = handover?.id === plan.schedule.id;
    if (isForThis && handover.place) this.chart.place = handover.place;
    if (isForThis && handover.isTrial) this.offerTrial();
    else if (plan.schedule.summary.promise) this.offerPromise({ isFresh: isForThis });
  }

  async whileBusy(promise) {
    // Inert, so that a second drag is not made on a plan that is about to be left.
    const mark = (isBusy) => Object.assign(this.chart.element, { inert: isBusy, ariaBusy: isBusy });
    mark(true);
    return promise.finally(() => mark(false));
  }

  apply(change, { isTrial = false } = {}) {
    return this.attempt(async () => {
      const child = await change(this.plan);
      if (child && !this.plan.signal.aborted) this.open(child.id, { isTrial, place: isTrial && this.chart.place });
    });
  }

  loadExport(file) {
    return this.apply((plan) => loadExport(plan, file));
  }

  open(id, handover) {
    tabStorage.write(HANDOVER, { id, ...handover });
    location.hash = `#/${schedulePath(id)}`;
  }

  offerTrial() {
    const keep = () => {
      tabStorage.write(HANDOVER, null);
      this.whatChanged.offer([]);
      this.chart.plot.scroller.focus({ preventScroll: true });
    };
    this.whatChanged.offer([
      ["Keep as a pin", keep],
      ["Undo", () => this.undo()],
    ]);
    this.whatChanged.actions.firstChild.focus({ preventScroll: true });
  }

  /** Only whoever has just asked may discard it unconfirmed: later plans may come from it. */
  offerPromise({ isFresh }) {
    const { schedule, model } = this.plan;
    const order = model.orders.get(schedule.summary.promise.job);
    const promise = () => this.apply((plan) => markMustShip(plan, order, order.operations.at(-1).end));
    this.whatChanged.offer([["Promise this date", promise], ...(isFresh ? [["Discard", () => this.undo()]] : [])]);
    this.chart.select(order);
  }

  undo() {
    const { schedule } = this.plan;
    return this.attempt(async () => {
      await discard(schedule);
      tabStorage.write(HANDOVER, { id: schedule.parent_id, place: this.chart.place });
      // In place of this address, which now leads nowhere.
      location.replace(`#/${schedulePath(schedule.parent_id)}`);
    });
  }
}
