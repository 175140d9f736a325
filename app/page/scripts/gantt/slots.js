// The place in a machine's running order that a planner means. When work there would start is for the service to say.

import { within } from "./model.js";

/** The operations that one waits for: its order's step before, or else the last step of each of its parts. */
export function leadersOf(model, { order, step }) {
  if (step > 0) return [order.operations[step - 1]];
  return order.parts.flatMap((part) => model.orders.get(part)?.operations.at(-1) ?? []);
}

function earliestOf(model, bar) {
  const present = { time: model.asOf(), heldBy: "Nothing can start in the past." };
  const heldBy = bar.step > 0 ? "It cannot start until its step before has ended." : "It waits for its parts.";
  const ends = leadersOf(model, bar).map(({ end }) => ({ time: end, heldBy }));
  return ends.reduce((latest, each) => (each.time > latest.time ? each : latest), present);
}

/** Whether `bar` can be put ahead of `other`, which must not have begun, nor be over before `bar` can get there. */
export function canPrecede(model, bar, other) {
  const arrivesInTime = ({ start, end }) => start < other.start - 1 && end < other.end;
  return other !== bar && !model.hasBegun(other) && leadersOf(model, bar).every(arrivesInTime);
}

/**
 * A slot is a `lane` with one of `before` and `after`, which are operations, or with a time `from`.
 * Dropped on other work, an operation goes before or after that, whichever is nearer.
 */
export function slotAt(model, bar, lane, wanted) {
  const earliest = earliestOf(model, bar);
  const time = Math.max(wanted, earliest.time);
  const slot = { lane, heldBy: wanted < time ? earliest.heldBy : null };
  const [under] = within(lane.bars, time, time + 1);
  const other = under?.order.operations[under.step];
  if (!other || other === bar) return { ...slot, from: time };
  const isBefore = wanted - other.begin < other.end - wanted && canPrecede(model, bar, other);
  return { ...slot, [isBefore ? "before" : "after"]: other };
}

/** How long a machine works on an operation, without its pauses. */
export const workedLength = (bar) =>
  within(bar.lane.pieces, bar.start, bar.end)
    .filter((piece) => piece.bar === bar)
    .reduce((sum, { start, end }) => sum + end - start, 0);
