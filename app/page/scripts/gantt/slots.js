// The place in a machine's running order that a planner means. When work there would start is for the service to say.

import { fitsWith, leadOf, membersOf } from "./batches.js";
import { within } from "./stretches.js";

/** The operations that one waits for: its order's step before, or else the last step of each of its parts. */
export function leadersOf(model, { order, step }) {
  if (step > 0) return [order.operations[step - 1]];
  return order.parts.flatMap((part) => model.orders.get(part)?.operations.at(-1) ?? []);
}

const sendsLots = (leader, bar) => leader.order === bar.order && leader.lots > 1 && !leader.batch && !bar.batch;

/** About when a leader that runs from `start` to `end` lets an operation begin: sooner, if it sends lots ahead. */
export function handOver(leader, bar, { start, end } = leader) {
  if (!sendsLots(leader, bar)) return end;
  return Math.min(
    Math.max(start + workedLength(leader) / leader.lots, end - (bar.end - bar.start) * (1 - 1 / leader.lots)),
    end,
  );
}

function earliestOf(model, bar) {
  const present = { time: model.asOf(), heldBy: "Nothing can start in the past." };
  const heldBy = (leader) => {
    if (sendsLots(leader, bar)) return "It has to wait for the lots from its step before.";
    return bar.step > 0 ? "It cannot start until its step before has ended." : "It waits for its parts.";
  };
  const ends = leadersOf(model, bar).map((leader) => ({
    time: Math.round(handOver(leader, bar)),
    heldBy: heldBy(leader),
  }));
  return ends.reduce((latest, each) => (each.time > latest.time ? each : latest), present);
}

/** Whether `bar` can be put ahead of `other`, which must not have begun, nor be over before `bar` can get there. */
export function canPrecede(model, bar, other) {
  const arrivesInTime = (leader) => leader.start < other.start - 1 && handOver(leader, bar) < other.end;
  return other !== bar && !model.hasBegun(other) && leadersOf(model, bar).every(arrivesInTime);
}

/** The load then waits for it, if need be. */
export const canJoin = (model, bar, other) => fitsWith(bar, other) && canPrecede(model, bar, other);

/** The operation that stands for the work of a lane's bar once `moved` has left it, if any does. */
export const remainderOf = (laneBar, moved) => membersOf(leadOf(laneBar)).find((member) => member !== moved);

/**
 * A slot is a `lane` with one of `before`, `after` and `joins`, which are operations, or with a time `from`.
 * Dropped on other work, an operation goes before or after that, whichever is nearer. It joins a load that it fits,
 * if its middle lies over that.
 */
export function slotAt(model, bar, lane, wanted) {
  const earliest = earliestOf(model, bar);
  const time = Math.max(wanted, earliest.time);
  const slot = { lane, heldBy: wanted < time ? earliest.heldBy : null };
  const [under] = within(lane.bars, time, time + 1);
  const middle = wanted + workedLength(bar) / 2;
  const [covered] = within(lane.bars, middle, middle + 1);
  if (covered && canJoin(model, bar, covered)) return { lane, joins: covered };
  const other = under && remainderOf(under, bar);
  if (!other || (other.batch === bar.batch && lane === bar.lane && time === bar.start)) return { ...slot, from: time };
  const isBefore = wanted - other.begin < other.end - wanted && canPrecede(model, bar, other);
  return { ...slot, [isBefore ? "before" : "after"]: other };
}

/** How long a machine works on an operation, without its pauses. */
export const workedLength = (bar) =>
  within(bar.lane.pieces, bar.start, bar.end)
    .filter((piece) => piece.bar === leadOf(bar))
    .reduce((sum, { start, end }) => sum + end - start, 0);
