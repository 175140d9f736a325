// Where an operation that is moved by hand comes to rest.

import { firstPassing, within } from "./model.js";

/** It waits for the plan's present, and for its order's step before, or else for its parts. */
export function earliestStart(model, { order, step }) {
  const partEnds = () => order.parts.map((part) => model.orders.get(part)?.operations.at(-1).end ?? model.now);
  return Math.max(model.now, ...(step > 0 ? [order.operations[step - 1].end] : partEnds()));
}

/** The first open moment once the machine has had `length` of open time since `from`. */
function afterOpenTime({ closed }, from, length) {
  let [time, left] = [from, length];
  for (const pause of closed.slice(firstPassing(closed, ({ end }) => end > from))) {
    if (pause.start > time + left) break;
    left -= Math.max(pause.start - time, 0);
    time = pause.end;
  }
  return time + left;
}

/** Dropped on other work, it goes before or after that, whichever is nearer. */
function gapNear(bar, lane, time) {
  const [under] = within(lane.bars, time, time + 1);
  const other = under?.order.operations[under.step];
  if (!other || other === bar) return time;
  return time - other.begin < other.end - time ? other.begin : other.end;
}

/** Its own set-up is allowed for: to meet a pin that left no room for it, the work ahead would have to go behind. */
export function landingAt(model, bar, lane, wanted) {
  const lastFixed = lane.bars.findLast(({ isFixed }) => isFixed);
  const earliest = Math.max(earliestStart(model, bar), lastFixed?.end ?? model.now);
  const time = Math.max(gapNear(bar, lane, Math.max(wanted, earliest)), earliest);
  const ahead = lane.bars.findLast((other) => other.kind === "operation" && other !== bar && other.end <= time);
  const setup = model.facts.setupTime(lane, ahead?.order, bar.order);
  const ready = afterOpenTime(lane, Math.max(ahead?.end ?? model.now, model.now), setup);
  return { lane, start: afterOpenTime(lane, Math.max(time, ready), 0) };
}
