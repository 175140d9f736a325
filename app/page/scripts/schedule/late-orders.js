// The late orders, soonest due first, each with its reason.

import { button, el, fill, table } from "../dom.js";
import { duration, number } from "../format.js";

const FIRST_ROWS = 10;
const MORE_ROWS = 100;

/** The service's message begins with the id and the lateness, which have columns of their own here. */
function reasonOf({ id, why_late: why }) {
  const [, reason] = /^ finishes .*? late\. (.+)/s.exec(why?.message.slice(id.length)) ?? [];
  return reason ?? why?.message;
}

export class LateOrders {
  element = el("section.card", { "aria-label": "Late orders", hidden: true });
  rowLimit = FIRST_ROWS;

  constructor(onChoose) {
    this.onChoose = onChoose;
  }

  show(jobs, clock, facts) {
    const late = jobs.filter((job) => job.tardy).sort((a, b) => a.due_date - b.due_date);
    const moment = (time) => clock.moment(clock.ms(time));
    const orderButton = ({ id }) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const columns = [
      { title: "Order", kind: "id", cell: orderButton },
      facts.isWeighted && { title: "Weight", kind: "number", cell: ({ id }) => number(facts.job(id).weight) },
      { title: "Due", cell: (job) => clock.deadline(clock.ms(job.due_date)) },
      { title: "Ends", kind: "optional", cell: (job) => moment(job.completion) },
      { title: "Late by", kind: "number", cell: (job) => duration(clock.ms(job.tardiness)) },
      { title: "Why", kind: "prose", cell: reasonOf },
    ];
    const unshown = late.length - this.rowLimit;
    const showMore = () => {
      this.rowLimit += MORE_ROWS;
      this.show(jobs, clock, facts);
    };
    const moreLabel = unshown > MORE_ROWS ? `Show ${MORE_ROWS} more of ${number(unshown)}` : `Show ${unshown} more`;
    this.element.hidden = late.length === 0;
    fill(
      this.element,
      el("h2", "Late orders ", el("span.muted", number(late.length))),
      table("Late orders", columns.filter(Boolean), late.slice(0, this.rowLimit)),
      unshown > 0 && el("div.actions", button(moreLabel, showMore)),
    );
  }
}
