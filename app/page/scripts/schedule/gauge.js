// A scale from nothing late to due-date order, on which the proven bound and the plan close in on each other.

import { el, setText } from "../dom.js";
import { number } from "../format.js";

export class Gauge {
  constructor() {
    this.title = el("h3");
    this.parts = ["ruled-out", "open", "saved"].map((name) => el(`span.${name}`));
    this.values = [el("dd"), el("dd"), el("dd")];
    const labels = ["Proven minimum", "This plan", "Due-date or slack order"];
    this.caption = el("p.hint");
    this.element = el(
      "div.gauge",
      { hidden: true },
      this.title,
      el("dl", labels.map((label, index) => el("div", el("dt", label), this.values[index]))),
      el("div.track", { "aria-hidden": "true" }, this.parts),
      this.caption,
    );
  }

  show(summary, isWeighted) {
    this.element.hidden = !(summary?.baseline_tardy_weight > 0);
    if (this.element.hidden) return;
    const { lower_bound: bound, tardy_weight: plan, baseline_tardy_weight: baseline } = summary;
    setText(this.title, isWeighted ? "Weight of late orders" : "Late orders");
    [bound, plan, baseline].forEach((value, index) => setText(this.values[index], number(value)));
    [bound, plan - bound, baseline - plan].forEach((share, index) => {
      this.parts[index].style.flexGrow = share / baseline;
    });
    const gap = `The best possible plan is at most ${number(plan - bound)} better.`;
    setText(this.caption, summary.optimal ? "The plan meets the minimum, so none is better." : gap);
  }
}
