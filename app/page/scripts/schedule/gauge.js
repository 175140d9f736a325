// A scale from nothing late to the best simple rule, on which the proven bound and the plan close in on each other.

import { aimAmount, aimValue, firstAim, isCounted, subjectOf } from "../aims/aims.js";
import { el, setText } from "../dom.js";

export class Gauge {
  constructor() {
    this.title = el("h3");
    this.parts = ["ruled-out", "open", "saved"].map((name) => el(`span.${name}`));
    this.values = [el("dd"), el("dd"), el("dd")];
    const labels = ["Proven minimum", "This plan", "Best simple rule"];
    this.names = labels.map((label) => el("dt", label));
    this.caption = el("p.hint");
    this.element = el(
      "div.gauge",
      { hidden: true },
      this.title,
      el(
        "dl",
        this.names.map((name, index) => el("div", name, this.values[index])),
      ),
      el("div.track", { "aria-hidden": "true" }, this.parts),
      this.caption,
    );
  }

  show(summary, facts) {
    const aim = summary && firstAim(summary);
    const { lower_bound: ownBound, tardy_weight: weight, baseline_tardy_weight: baselineWeight } = summary ?? {};
    const plan = summary?.objectives?.[0]?.value ?? weight;
    // With no search nothing is proved anew. What was proved before the change is still what the planner compares with.
    const isUnproved = facts.isKept && summary?.optimal === false;
    const before = isUnproved && facts.summaryBefore;
    const isBoundOld =
      Boolean(before) && firstAim(before) === aim && before.lower_bound > ownBound && before.lower_bound <= plan;
    const bound = isBoundOld ? before.lower_bound : ownBound;
    setText(this.names[0], isBoundOld ? "Proven before the change" : "Proven minimum");
    // That rule is only measured on late orders, and may do better there by breaking a rule that this plan keeps.
    const hasBaseline = aim === "tardy_weight" && baselineWeight >= plan;
    const baseline = hasBaseline ? baselineWeight : plan;
    this.element.hidden = !(baseline > 0) || Boolean(summary.promise) || (isUnproved && bound === 0);
    if (this.element.hidden) return;
    const subject = aim === "tardy_weight" && facts.isWeighted ? "weight of late orders" : subjectOf(aim);
    setText(this.title, subject[0].toUpperCase() + subject.slice(1));
    for (const [index, value] of [bound, plan, baseline].entries())
      setText(this.values[index], aimValue(aim, value, facts));
    this.values[2].parentElement.hidden = !hasBaseline;
    [bound, plan - bound, baseline - plan].forEach((share, index) => {
      this.parts[index].style.flexGrow = share / baseline;
    });
    // Lengths of time are cut to their two largest units.
    const isCount = isCounted(aim);
    this.element.classList.toggle("in-words", !isCount);
    const gap = `${isCount ? "" : "about "}${aimAmount(aim, plan - bound, facts)}`;
    const verdict = summary.optimal
      ? "The plan meets the minimum, so none is better."
      : `The best possible plan is at most ${gap} better.`;
    setText(this.caption, isBoundOld ? "No search has run since the change." : verdict);
  }
}
