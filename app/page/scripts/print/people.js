// The printed list of a person, crew or tool.

import { el } from "../dom.js";
import { taskColumns, tasksOf } from "../people/tasks.js";
import { TICK_COLUMN, sheetsOf, timesOn } from "./sheets.js";

export function personSheets({ schedule, model }, resource, day, details) {
  const nameOrders = (orders) => el("strong", orders.map(({ id }) => id).join(", "));
  const detail = (title) => ({ title, kind: "text", cell: ({ bar }) => !bar.batch && bar.order.allDetails.get(title) });
  const words = { time: timesOn(day, model.clock), nameOrders };
  return sheetsOf(schedule, day, {
    name: resource.label,
    aside: resource.skills.join(", "),
    notes: [],
    groups: tasksOf(model, resource, day).map((task) => ({ rows: [task] })),
    columnsFor: (tasks) => [TICK_COLUMN, ...taskColumns(resource, tasks, words), ...details.map(detail)],
  });
}
