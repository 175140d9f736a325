// The orders that are on time on paper, but may well not be on the floor.

import { button, el, fill, select } from "../dom.js";
import { number } from "../format.js";
import { FIRST_ROWS, pagedTable } from "../paged-table.js";
import { chanceInWords, timeToSpare } from "./chance.js";

const byDueDate = (a, b) => a.due - b.due;
const SORTINGS = {
  risk: ["Highest risk first", (a, b) => a.chance - b.chance || byDueDate(a, b)],
  due: ["Soonest due first", byDueDate],
};

export class OrdersAtRisk {
  paging = { limit: FIRST_ROWS };

  constructor(onChoose) {
    this.onChoose = onChoose;
    const options = Object.entries(SORTINGS).map(([key, [label]]) => [key, label]);
    this.sorting = select(options, "risk", { "aria-label": "Sort by", onchange: () => this.show(this.model) });
    this.count = el("span.muted");
    this.list = el("div");
    this.element = el(
      "section.card",
      { "aria-label": "Orders at risk", hidden: true },
      el("div.card-head", el("h2", "Orders at risk ", this.count), this.sorting),
      el(
        "p.hint",
        "On time on paper, but late more often than one time in ten. The safe date is met nine times in ten.",
      ),
      this.list,
    );
  }

  show(model) {
    this.model = model;
    const { clock, facts } = model;
    const orders = [...model.orders.values()].filter(({ isAtRisk }) => isAtRisk).sort(SORTINGS[this.sorting.value][1]);
    const orderButton = ({ id }) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const columns = [
      { title: "Order", kind: "id", cell: orderButton },
      facts.isWeighted && { title: "Weight", kind: "number", cell: ({ weight }) => number(weight) },
      { title: "Chance on time", kind: "number", cell: ({ chance }) => el("span.badge.warn", chanceInWords(chance)) },
      { title: "Due", cell: ({ due }) => clock.deadline(due) },
      { title: "To spare", kind: "number", cell: ({ slack }) => timeToSpare(slack) },
      { title: "Safe date", cell: ({ safeEnd }) => clock.moment(safeEnd) },
    ];
    this.element.hidden = orders.length === 0;
    fill(this.count, number(orders.length));
    fill(this.list, pagedTable("Orders at risk", columns, orders, this.paging));
  }
}
