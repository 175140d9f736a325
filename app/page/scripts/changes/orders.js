// Changes to the orders: a rush order, a date for sales, an order that must ship, and orders that leave the plan.

import { el, notice } from "../dom.js";
import { count, listOf } from "../format.js";
import { amountFields } from "./amounts.js";
import { TimingFields, changeDialog, replanDialog } from "./dialog.js";
import { MomentField, asRequestMoment } from "./moment-field.js";
import { OrderFields } from "./order-fields.js";
import { replanChange } from "./sending.js";

const MUST_SHIP_HINT = "It goes before the aim: other orders may become late for it.";

export function addRushOrder(plan) {
  const order = new OrderFields(plan);
  const due = new MomentField(plan.model.clock, "Due", null);
  const mustShip = el("input", { type: "checkbox", checked: true });
  const body = async () => {
    const [job, ...parts] = await order.jobs();
    return {
      add_jobs: [{ ...job, due_date: due.value, deadline: mustShip.checked ? due.value : undefined }, ...parts],
    };
  };
  return replanDialog(plan, {
    title: "Add a rush order",
    fields: [
      order.elements,
      due.element,
      el("label.check", mustShip, "It must ship by then, even if others become late"),
    ],
    now: plan.model.presentOrLater(),
    body,
  });
}

export function askForDate(plan) {
  const order = new OrderFields(plan);
  const timing = new TimingFields(plan, plan.model.presentOrLater(), { protects: false });
  const hint = "Optional. Other orders may then become late for it, and are named.";
  const by = new MomentField(plan.model.clock, "Wanted by", null, { hint, required: false });
  const maySlip = el("input", { type: "checkbox" });
  const changes = async () => {
    const [job, ...parts] = await order.jobs();
    const { unreported, ...when } = timing.settings();
    const promise = {
      kind: "promise",
      body: { ...when, job, by: by.value, late_may_slip: maySlip.checked || undefined },
    };
    if (parts.length === 0 && !unreported) return [promise];
    // A promise takes one order and no reports, so the rest goes into the plan first, with nothing moved for it.
    const preparing = { now: when.now, unreported, add_jobs: parts, algorithm: "keep" };
    return [replanChange(plan, preparing), promise];
  };
  return changeDialog(plan, {
    title: "When can we promise a new order?",
    submitLabel: "Find the date",
    fields: [
      el("p.muted", "Finds its earliest date that leaves every on-time order on time, and no late one later."),
      order.elements,
      by.element,
      el("label.check", maySlip, "Orders that are late anyway may get later"),
    ],
    footer: timing.element,
    changes,
  });
}

/** No search runs, so the plan stays the very one in which the date was found. */
export function holdPromise(plan) {
  const { clock, orders } = plan.model;
  const order = orders.get(plan.schedule.summary.promise.job);
  const ready = order.operations.at(-1).end;
  const { safe_completion: safe } = plan.schedule.summary.promise;
  const hint = safe === undefined ? "A later date leaves room for mishaps." : "This one is met nine times in ten.";
  const date = new MomentField(clock, "Must ship by", Math.max(ready, clock.ms(safe ?? 0)), { hint });
  date.input.min = asRequestMoment(clock, ready);
  const update = () => ({ id: order.id, deadline: date.value, ...(order.due === null && { due_date: date.value }) });
  return changeDialog(plan, {
    title: `Promise ${order.id}`,
    submitLabel: "Promise",
    fields: date.element,
    changes: () => [replanChange(plan, { update_jobs: [update()], algorithm: "keep" })],
  });
}

/** `order` is the chart's. One without a due date gets this date as its due date too. */
export function markMustShip(plan, order) {
  const { hasOwnDeadline, deadline, due, operations } = order;
  const hint = hasOwnDeadline ? `${MUST_SHIP_HINT} Empty it to lift the rule.` : MUST_SHIP_HINT;
  const suggested = hasOwnDeadline ? deadline : (due ?? operations.at(-1).end);
  const date = new MomentField(plan.model.clock, "Must ship by", suggested, { hint, required: !hasOwnDeadline });
  const update = () => ({ id: order.id, deadline: date.value ?? null, ...(due === null && { due_date: date.value }) });
  return replanDialog(plan, {
    title: `${order.id} must ship`,
    fields: date.element,
    body: () => ({ update_jobs: [update()] }),
  });
}

export function changeAmounts(plan, order) {
  const { size, consumes } = plan.facts.jobs.get(order.id);
  const draft = structuredClone({ size, consumes });
  return replanDialog(plan, {
    title: `Size and material of ${order.id}`,
    fields: amountFields(plan, draft),
    body: () => ({ update_jobs: [{ id: order.id, size: draft.size ?? null, consumes: draft.consumes ?? null }] }),
  });
}

export function removeOrder(plan, order) {
  const assemblies = order.assemblies.map(({ id }) => id);
  return replanDialog(plan, {
    title: `Remove ${order.id}`,
    submitLabel: "Remove and re-plan",
    fields: [
      el("p.muted", "A machine that is running it finishes that step. An export that still lists it brings it back."),
      assemblies.length > 0 && notice("warning", `${listOf(assemblies)} will no longer wait for it.`),
      order.parts.length > 0 && notice("info", `Its parts stay in the plan: ${listOf(order.parts)}.`),
    ],
    body: () => ({ remove_jobs: [order.id] }),
  });
}

export function dropFinished(plan) {
  const { model } = plan;
  const finished = [...model.orders.values()].filter(({ operations }) => operations.at(-1).end < model.asOf());
  const words = `By the plan, ${count(finished.length, "order")} will have ended by then.`;
  return replanDialog(plan, {
    title: "Clear finished orders",
    fields: el("p.muted", `${words} Finished orders leave the chart, and no longer count as late or on time.`),
    body: () => ({ drop_finished: true }),
  });
}
