// A material's stock over time and the orders that wait for it, for the page and for paper.

import { getJson, schedulePath } from "../api.js";
import { el } from "../dom.js";
import { duration, number } from "../format.js";

export const fetchMaterials = async ({ id }, signal) =>
  (await getJson(`${schedulePath(id)}/materials`, signal)).materials;

/** What the planner must do about a material, or an empty text. */
export function toBuy({ to_buy: quantity, order_by: by }, { clock, now }) {
  if (!(quantity > 0)) return "";
  return `Order ${number(quantity)}, the first ${clock.ms(by) > now ? `by ${clock.moment(clock.ms(by))}` : "at once"}`;
}

/** `time(ms)` gives the words for a time, and `nameOrder(id)` a cell for an order. */
export function movementColumns(clock, { time, nameOrder }) {
  const what = ({ kind, job, stage, order_by: by }) => {
    if (kind === "use") return [nameOrder(job), ` at ${stage}`];
    return kind === "receipt" ? "Delivery" : `To be bought: order by ${clock.moment(clock.ms(by))}`;
  };
  return [
    { title: "When", cell: ({ at }) => time(clock.ms(at)) },
    { title: "What", kind: "text", cell: what },
    { title: "In", kind: "number", cell: ({ kind, quantity }) => kind !== "use" && number(quantity) },
    { title: "Out", kind: "number", cell: ({ kind, quantity }) => kind === "use" && number(quantity) },
    { title: "Stock", kind: "number", cell: ({ stock }) => number(stock) },
  ];
}

export const waitingColumns = (clock, nameOrder) => [
  {
    title: "Order that waits",
    kind: "id",
    cell: ({ job, tardy }) => [nameOrder(job), " ", tardy && el("span.badge.bad", "Late")],
  },
  { title: "At", cell: ({ stage }) => stage },
  { title: "Until", cell: ({ end }) => clock.moment(clock.ms(end)) },
  { title: "For", kind: "number", cell: ({ time }) => duration(clock.ms(time)) },
];
