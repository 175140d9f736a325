// Joins the changes to a schedule's view: runs one, and opens the trial that it makes.

import { schedulePath } from "../api.js";
import { go } from "../navigation.js";
import { loadExport } from "./fresh-list.js";
import { Move } from "./moves.js";
import { askWhereToMove, reportProgress, unpin } from "./operations.js";
import { changeAmounts, markMustShip, removeOrder } from "./orders.js";
import { tryChanges } from "./trials.js";

export class Editing {
  /** Null unless the schedule on show has ended with a plan. */
  plan = null;
  changesUnderWay = 0;

  /** `attempt(action)` runs an action and shows its failure. */
  constructor(chart, attempt) {
    Object.assign(this, { chart, attempt });
  }

  begin(plan) {
    this.plan = plan;
    const on = (change, manner) => (subject) => this.apply(() => change(plan, subject), manner);
    this.chart.allowEdits({
      beginMove: (bar) => new Move(plan, bar),
      drop: (move, slot) => this.apply(() => this.whileBusy(tryChanges(plan, [move.change(slot)])), { inPlace: true }),
      move: on(askWhereToMove, { inPlace: true }),
      unpin: on(unpin),
      report: on(reportProgress),
      mustShip: on(markMustShip),
      changeAmounts: on(changeAmounts),
      remove: on(removeOrder),
    });
  }

  end() {
    this.plan = null;
    this.chart.allowEdits(null);
  }

  /** Whether the planner is in the middle of a change, which a new version must not take away. */
  get isBusy() {
    return this.changesUnderWay > 0 || this.chart.plot.drag !== null;
  }

  async whileBusy(promise) {
    // Inert, so that a second drag is not made on a plan that is about to be left.
    const mark = (isBusy) => Object.assign(this.chart.element, { inert: isBusy, ariaBusy: isBusy });
    mark(true);
    return promise.finally(() => mark(false));
  }

  /** `change(plan)` resolves to a trial, or to nothing. `manner` is as for `go`. */
  apply(change, manner) {
    const { plan } = this;
    return this.attempt(async () => {
      this.changesUnderWay += 1;
      try {
        const trial = await change(plan);
        if (trial && !plan.signal.aborted) go(schedulePath(trial.id), manner);
      } finally {
        this.changesUnderWay -= 1;
      }
    });
  }

  loadExport(file) {
    return this.apply((plan) => loadExport(plan, file));
  }
}
