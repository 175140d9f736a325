// The list of one person, crew or tool, under the chart.

import { button, el, fill, select } from "../dom.js";
import { count } from "../format.js";
import { pagedTable } from "../paged-table.js";
import { taskColumns, tasksOf } from "./tasks.js";

export class PeopleCard {
  element = el("section.card.listing", { "aria-label": "People and tools", hidden: true });

  /** `onChoose(id)` shows an order in the chart. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.choice = select([], null, { "aria-label": "Whose list", onchange: () => this.render() });
    this.body = el("div.stack.tight");
    fill(this.element, el("div.card-head", el("h2", "People and tools"), this.choice), this.body);
  }

  show(model) {
    this.model = model;
    this.element.hidden = model.resources.size === 0 || model.orders.size === 0;
    const chosen = this.choice.value;
    const option = (lane) => {
      const label = `${lane.label} (${count(tasksOf(model, lane).length, "task")})`;
      return el("option", { value: lane.label, selected: lane.label === chosen }, label);
    };
    fill(this.choice, [...model.resources.values()].map(option));
    if (!this.element.hidden) this.render();
  }

  render() {
    const { model } = this;
    const resource = model.resources.get(this.choice.value);
    const tasks = tasksOf(model, resource);
    const link = ({ id }) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const nameOrders = (orders) => el("div.links", orders.map(link));
    const columns = taskColumns(resource, tasks, { time: (ms) => model.clock.moment(ms), nameOrders });
    fill(
      this.body,
      resource.skills.length > 0 && el("p.muted", `Skills: ${resource.skills.join(", ")}`),
      tasks.length > 0 ? pagedTable(`Work of ${resource.label}`, columns, tasks) : el("p.muted", "No work is planned."),
    );
  }
}
