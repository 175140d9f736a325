// Operations that run together, which the page calls a load. On its machine's lane, the first of them stands for all.

import { count, number } from "../format.js";
import { percent } from "./load.js";

export const membersOf = (bar) => bar.batch?.members ?? [bar];

/** The operation that stands on the lane for a bar's work, whether the bar is an operation or its set-up. */
export const leadOf = ({ order, step }) => membersOf(order.operations[step])[0];

/** Gives each operation of the service's `batches` its `batch` and its `size`. */
export function joinBatches(batches, orders) {
  for (const { jobs, size, capacity, family } of batches) {
    const members = jobs.map(({ job, step }) => orders.get(job).operations[step]);
    const batch = { members, size, capacity, family, share: size / capacity };
    for (const [index, bar] of members.entries()) Object.assign(bar, { batch, size: jobs[index].size });
  }
}

export const fullness = ({ size, capacity, share }) =>
  `${number(size)} of ${number(capacity)}, ${percent(Math.min(share, 1))} full`;

export const loadTitle = (members) => `Load of ${count(members.length, "order")}`;

/** Names a bar in a sentence. */
export const workName = (bar) => (membersOf(bar).length > 1 ? `the load with ${bar.order.id}` : bar.order.id);

/** Whether an operation has the family of another's load, and fits into it. */
export function fitsWith(bar, { batch }) {
  if (!batch || batch === bar.batch) return false;
  // Sizes are exact to a millionth, and their sum here is not.
  return batch.family === bar.family && batch.size + bar.size < batch.capacity + 1e-7;
}
