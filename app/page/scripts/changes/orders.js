// Changes to the orders: a rush order, a date for sales, and an order that must ship.

import { postJson, schedulePath } from "../api.js";
import { el } from "../dom.js";
import { TimingFields, changeDialog, replanDialog } from "./dialog.js";
import { MomentField } from "./moment-field.js";
import { OrderFields } from "./order-fields.js";

const MUST_SHIP_HINT = "It goes before the aim: other orders may become late for it.";

export function addRushOrder(plan) {
  const order = new OrderFields(plan);
  const due = new MomentField(plan.model.clock, "Due", null);
  const mustShip = el("input", { type: "checkbox", checked: true });
  const job = () => ({ ...order.job(), due_date: due.value, deadline: mustShip.checked ? due.value : undefined });
  return replanDialog(plan, {
    title: "Add a rush order",
    fields: [
      order.elements,
      due.element,
      el("label.check", mustShip, "It must ship by then, even if others become late"),
    ],
    changes: () => ({ add_jobs: [job()] }),
  });
}

export function askForDate(plan) {
  const order = new OrderFields(plan);
  const timing = new TimingFields(plan);
  const about = el(
    "p.muted",
    "Finds its earliest date that leaves every on-time order on time, and no late one later.",
  );
  const body = () => JSON.stringify({ ...timing.settings(), job: order.job() });
  return changeDialog(plan, {
    title: "When can we promise a new order?",
    submitLabel: "Find the date",
    fields: [about, order.elements, timing.element],
    send: () => postJson(`${schedulePath(plan.schedule.id)}/promise`, body()),
  });
}

const usualDate = ({ hasOwnDeadline, deadline, due, operations }) =>
  hasOwnDeadline ? deadline : (due ?? operations.at(-1).end);

/** `order` is the chart's. One without a due date gets this date as its due date too. */
export function markMustShip(plan, order, suggested = usualDate(order)) {
  const hint = order.hasOwnDeadline ? `${MUST_SHIP_HINT} Empty it to lift the rule.` : MUST_SHIP_HINT;
  const date = new MomentField(plan.model.clock, "Must ship by", suggested, { hint, required: !order.hasOwnDeadline });
  const update = () => ({
    id: order.id,
    deadline: date.value ?? null,
    ...(order.due === null && { due_date: date.value }),
  });
  return replanDialog(plan, {
    title: `${order.id} must ship`,
    fields: date.element,
    changes: () => ({ update_jobs: [update()] }),
  });
}
