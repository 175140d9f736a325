// Each stage's load by day: the share of its machines' open time that work and set-ups take.

import { DAY } from "../format.js";
import { within } from "./stretches.js";

function timeWithin(stretches, from, to) {
  return within(stretches, from, to).reduce(
    (sum, { start, end }) => sum + Math.min(end, to) - Math.max(start, from),
    0,
  );
}

/** The day on the plant's wall clock that holds a time; in a plan without dates, the 24 hours. */
export function dayAround(clock, time) {
  if (!clock.hasDates) return { start: Math.floor(time / DAY) * DAY, end: (Math.floor(time / DAY) + 1) * DAY };
  const midnight = Math.floor(clock.wall(time).getTime() / DAY) * DAY;
  // Where a clock change skips midnight, the end must still lie ahead.
  return { start: clock.fromWall(midnight), end: Math.max(clock.fromWall(midnight + DAY), time + 1) };
}

export function daysBetween(clock, from, to) {
  const days = [];
  for (let time = Math.floor(from); time < to; time = days.at(-1).end) days.push(dayAround(clock, time));
  return days;
}

/** Null where the stage is closed all day. Time outside the plan is not counted, as its opening hours are not known. */
export function loadOf(model, stage, day) {
  if (stage.loads.has(day.start)) return stage.loads.get(day.start);
  const [start, end] = [Math.max(day.start, model.start), Math.min(day.end, model.closedUntil ?? model.end)];
  let [worked, open] = [0, 0];
  for (const lane of end > start ? stage.machines : []) {
    const own = timeWithin(lane.pieces, start, end);
    worked += own;
    // Fixed work is a fact, even in closed time.
    open += Math.max(lane.isRetired ? 0 : end - start - timeWithin(lane.closed, start, end), own);
  }
  const load = open > 0 ? { kind: "load", lane: stage, start, end, worked, open, share: worked / open } : null;
  stage.loads.set(day.start, load);
  return load;
}

/** 100% is kept for a day with no idle time at all, and 0% for one with no work. */
export const percent = (share) =>
  `${share > 0 && share < 1 ? Math.min(Math.max(Math.round(share * 100), 1), 99) : share * 100}%`;
