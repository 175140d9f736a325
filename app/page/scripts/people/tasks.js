// What a person, crew or tool is needed for: what, where and when. It is listed on the page and on paper.

import { number } from "../format.js";
import { loadTitle, membersOf } from "../gantt/batches.js";

/** The tasks that reach into a stretch of time, and are not over. */
export const tasksOf = (model, resource, { start = -Infinity, end = Infinity } = {}) =>
  resource.tasks.filter((task) => task.end > Math.max(start, model.now) && task.start < end);

function whatOf({ bar, isSetupOnly }) {
  const work = bar.batch ? loadTitle(bar.batch.members) : (bar.stepName ?? bar.lane.stage);
  return isSetupOnly ? `Set-up only: ${work}` : bar.setup ? `${work}, with its set-up` : work;
}

function skillsOf({ bar }, { label }) {
  const own = membersOf(bar).flatMap(({ assigned = [] }) => assigned.filter(({ resource }) => resource === label));
  return [...new Set(own.map(({ skill }) => skill))].join(", ");
}

/** `time(ms)` gives the words for a time, and `nameOrders(orders)` a cell for a task's orders. */
export function taskColumns(resource, tasks, { time, nameOrders }) {
  const skills = (task) => skillsOf(task, resource);
  return [
    { title: "From", cell: ({ start }) => time(start) },
    { title: "Until", cell: ({ end }) => time(end) },
    { title: "Where", cell: ({ bar }) => bar.lane.label },
    { title: "Order", kind: "text", cell: ({ bar }) => nameOrders(membersOf(bar).map(({ order }) => order)) },
    { title: "What", kind: "text", cell: whatOf },
    tasks.some(skills) && { title: "Skill", cell: skills },
    resource.capacity > 1 && { title: "How many", kind: "number", cell: ({ units }) => number(units) },
  ];
}
