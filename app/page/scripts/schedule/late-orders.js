// The late orders, soonest due first, each with its reason.

import { button, el, fill } from "../dom.js";
import { duration, number } from "../format.js";
import { FIRST_ROWS, pagedTable } from "../paged-table.js";

/** The service's message begins with the id and the lateness, which have columns of their own here. */
function reasonOf({ id, why_late: why }) {
  const [, reason] = /^ finishes .*? late\. (.+)/s.exec(why?.message.slice(id.length)) ?? [];
  return reason ?? why?.message;
}

export class LateOrders {
  element = el("section.card", { "aria-label": "Late orders", hidden: true });
  paging = { limit: FIRST_ROWS };

  /** Each takes an order's id. `onFix` gets none for all of them. */
  constructor({ onChoose, onChooseWait, onFix }) {
    Object.assign(this, { onChoose, onChooseWait, onFix });
  }

  show(jobs, clock, facts, { canFix }) {
    const late = jobs.filter((job) => job.tardy).sort((a, b) => a.due_date - b.due_date);
    const moment = (time) => clock.moment(clock.ms(time));
    const orderButton = ({ id }) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const missedBadge = () => [el("span.badge.bad", "Misses its must-ship date"), " "];
    const brokenBadge = () => [el("span.badge.warn", "Was protected"), " "];
    const badgeOf = (job) => (job.missed_deadline ? missedBadge() : job.committed && brokenBadge());
    const link = (label, id, action) => button(label, () => action(id), { kind: "link", "aria-label": `${label} (${id})` });
    const links = ({ id, why_late: why }) =>
      el(
        "div.links",
        why?.held_at && link("Show the wait", id, this.onChooseWait),
        why?.part && button(`Show ${why.part}`, () => this.onChoose(why.part), { kind: "link" }),
        canFix && link("What would fix it?", id, this.onFix),
      );
    const columns = [
      { title: "Order", kind: "id", cell: orderButton },
      facts.isWeighted && { title: "Weight", kind: "number", cell: ({ id }) => number(facts.job(id).weight) },
      { title: "Due", cell: (job) => clock.deadline(clock.ms(job.due_date)) },
      { title: "Ends", kind: "optional", cell: (job) => moment(job.completion) },
      { title: "Late by", kind: "number", cell: (job) => duration(clock.ms(job.tardiness)) },
      { title: "Why", kind: "prose", cell: (job) => [badgeOf(job), reasonOf(job), links(job)] },
    ];
    this.element.hidden = late.length === 0;
    fill(
      this.element,
      el(
        "div.card-head",
        el("h2", "Late orders ", el("span.muted", number(late.length))),
        canFix && button("What would fix this?", () => this.onFix()),
      ),
      pagedTable("Late orders", columns, late, this.paging),
    );
  }
}
