// A re-plan protects the orders that are on time, unless the planner says otherwise.

import { isProtecting, objectivesFor, offeredAimOf } from "../aims/aims.js";
import { el } from "../dom.js";

export class ProtectionField {
  constructor({ objectives }) {
    this.objectives = objectives;
    this.box = el("input", { type: "checkbox", checked: true });
    const title = "No order that is on time is given up to save others. Untick it for the fewest late orders in all.";
    this.element = el("label.check.protection", { title }, this.box, "Keep on-time orders on time");
  }

  /** An earlier re-plan's protection would carry over, so lifting it takes the aims without it. */
  settings() {
    if (this.box.checked) return { keep_on_time: true };
    if (!isProtecting(this.objectives)) return {};
    const aim = offeredAimOf(this.objectives);
    return { objectives: aim ? objectivesFor(aim, { isReplan: true }) : this.objectives.slice(1) };
  }
}

/**
 * A summary as if the aim behind the commitments were its first, since that is the one that the planner chose. Its bound
 * then holds among the plans that break no more of them.
 */
export function behindCommitments(summary) {
  if (!isProtecting(summary?.objectives?.map(({ name }) => name))) return summary;
  const [commitments, ...objectives] = summary.objectives;
  const optimal = commitments.optimal && objectives[0].optimal;
  const lower_bound = objectives[0].lower_bound;
  return { ...summary, lower_bound, optimal, objectives: objectives.with(0, { ...objectives[0], optimal }) };
}
