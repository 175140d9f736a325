// The marks of the time axis: a fine row, and above it a coarse row that gives the day, month or year.

import { dayName, monthName, timeOfDay } from "../clock.js";
import { DAY, HOUR, MINUTE, SECOND, UNIT_MS, number } from "../format.js";

const LEAST_GAP_PIXELS = 62;
const MONTH = 30 * DAY;
const FIRST_MONDAY = 4 * DAY;
const STEPS = [
  ...[1, 5, 15, 30].map((seconds) => seconds * SECOND),
  ...[1, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14].map((days) => days * DAY),
  ...[1, 3, 6, 12, 60, 120, 600].map((months) => months * MONTH),
];

function multiples(step, from, to, phase = 0) {
  const first = Math.floor((from - phase) / step);
  const length = Math.floor((to - phase) / step) - first + 1;
  return Array.from({ length }, (_, index) => phase + (first + index) * step);
}

/** Round wall-clock times, beginning with the last one at or before `from`. */
function roundTimes(clock, step, from, to) {
  const [first, last] = [clock.wall(from), clock.wall(to)];
  // Short steps run on elapsed time, so that an hour which a clock change repeats is marked twice.
  if (step <= HOUR) return multiples(step, from, to, from - first.getTime());
  if (step < MONTH) return multiples(step, +first, +last, FIRST_MONDAY).map((wall) => clock.fromWall(wall));
  const monthOf = (wall) => wall.getUTCFullYear() * 12 + wall.getUTCMonth();
  return multiples(step / MONTH, monthOf(first), monthOf(last)).map((month) =>
    clock.fromWall(Date.UTC(Math.floor(month / 12), month % 12)),
  );
}

function calendarTicks(clock, from, to, leastStep) {
  const step = STEPS.find((candidate) => candidate >= leastStep) ?? STEPS.at(-1);
  const marks = (size, label) =>
    roundTimes(clock, size, from, to).map((time) => ({ time, label: label(clock.wall(time)) }));
  const year = (wall) => String(wall.getUTCFullYear());
  if (step < DAY) return { fine: marks(step, timeOfDay), coarse: marks(DAY, dayName) };
  if (step < MONTH) {
    const dayOfMonth = (wall) => dayName(wall).split(" ", 2).join(" ");
    return { fine: marks(step, dayOfMonth), coarse: marks(MONTH, (wall) => `${monthName(wall)} ${year(wall)}`) };
  }
  if (step < 12 * MONTH) return { fine: marks(step, monthName), coarse: marks(12 * MONTH, year) };
  return { fine: marks(step, year), coarse: [] };
}

function numberTicks(clock, from, to, leastStep) {
  const unit = UNIT_MS[clock.unit];
  const least = Math.max(leastStep / unit, 0.001);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
  return {
    fine: multiples(step, from / unit, to / unit).map((value) => ({ time: value * unit, label: number(value) })),
    coarse: [{ time: from - (to - from), label: `Time in ${clock.unit}` }],
  };
}

export function ticks(clock, { from, to, msPerPixel }) {
  const choose = clock.hasDates ? calendarTicks : numberTicks;
  return choose(clock, Math.floor(from), Math.ceil(to), LEAST_GAP_PIXELS * msPerPixel);
}
