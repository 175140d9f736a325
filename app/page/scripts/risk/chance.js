// An order's chance of being on time, and the figures of a plan that has been replayed with times that vary.

import { el } from "../dom.js";
import { MINUTE, duration, number } from "../format.js";

/** An on-time order is at risk below this. It is also the chance at which a date is safe to quote. */
const SAFE_CHANCE = 0.9;

/** `job` is from a result. */
export const isAtRisk = ({ tardy, due_date: due, on_time_chance: chance = 1 }) =>
  !tardy && due !== null && chance < SAFE_CHANCE;

/** Cut, not rounded, so that a chance is never shown as safe when it is not. Replays prove neither 0 nor 100%. */
export function chanceInWords(chance) {
  const percent = Math.floor(Math.round(chance * 1e4) / 100);
  if (percent === 0) return "under 1%";
  return percent === 100 ? "over 99%" : `${percent}%`;
}

export const timeToSpare = (ms) => (ms === 0 ? "None" : duration(ms));

export const riskBadge = ({ chance }) => el("span.badge.warn", `At risk: ${chanceInWords(chance)} on time`);

/** In milliseconds. It is an estimate, so on a calendar it is put off to a full minute. */
export function safeDate(time, clock) {
  const ms = clock.ms(time);
  return clock.hasDates ? Math.ceil((clock.origin + ms) / MINUTE) * MINUTE - clock.origin : ms;
}

/** What the chart's order gains from its job in the result. */
export function riskOf(job, clock) {
  return {
    isAtRisk: isAtRisk(job),
    isCommitted: job.committed === true,
    chance: job.on_time_chance,
    slack: job.slack === undefined ? undefined : clock.ms(job.slack),
    safeEnd: job.safe_completion === undefined ? undefined : safeDate(job.safe_completion, clock),
  };
}

export function riskFacts({ slack, chance, safeEnd, isCommitted }, clock) {
  return [
    slack >= 0 && ["To spare", timeToSpare(slack)],
    chance !== undefined && ["Chance on time", chanceInWords(chance)],
    safeEnd !== undefined && ["Safe date", clock.moment(safeEnd)],
    isCommitted && ["Protected", "Its due date is a commitment"],
  ];
}

export const toOneDecimal = (value) => number(Math.round(value * 10) / 10);

/** Pairs of a name and a value, for the headline card. */
export function riskFigures({ summary, jobs }) {
  const broken = jobs.filter(({ committed, tardy }) => committed && tardy).length;
  const expected = summary.expected_tardy_jobs;
  return [
    expected !== undefined && ["Late on paper", number(summary.tardy_jobs)],
    expected !== undefined && ["Late to expect", toOneDecimal(expected)],
    broken > 0 && ["Protected, yet late", number(broken)],
  ];
}
