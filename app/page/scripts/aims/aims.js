// The aims in a planner's words, and the three that the page offers.

import { HOUR, count, duration, number } from "../format.js";

/** The service's own default, which a longer search names in full. */
const DEFAULT_AIMS = /^tardy_weight,(?:expected_tardy_weight,)?weighted_tardiness,setup_time,makespan$/;

/** `objectives` is null for the service's default. "changes" applies only where there is an earlier plan. */
export const OFFERED_AIMS = {
  tardy_weight: {
    label: "Fewest late orders",
    hint: "A few orders may be very late, so that the rest are on time.",
    objectives: null,
  },
  weighted_tardiness: {
    label: "Least lateness",
    hint: "Several orders may be a little late, rather than a few very late.",
    objectives: ["weighted_tardiness", "changes", "setup_time", "makespan"],
  },
  makespan: {
    label: "Shortest plan",
    hint: "The last order ends as early as it can. Due dates come second.",
    objectives: ["makespan", "changes", "weighted_tardiness", "setup_time"],
  },
};

const SUBJECTS = {
  tardy_weight: "late orders",
  weighted_tardiness: "lateness",
  total_tardiness: "total lateness",
  max_tardiness: "the worst lateness",
  setup_time: "set-up time",
  makespan: "the plan's length",
  changes: "moves",
  expected_tardy_weight: "late orders to expect",
  broken_commitments: "broken commitments",
};

/** Whether an aim is a plain number. All others are times. */
export const isCounted = (aim) =>
  ["tardy_weight", "changes", "expected_tardy_weight", "broken_commitments"].includes(aim);

export const subjectOf = (aim) => SUBJECTS[aim] ?? aim;

/** A summary that was stored before aims could be chosen lists none. */
export const firstAim = (summary) => summary.objectives?.[0]?.name ?? "tardy_weight";

/** Whether commitments stand ahead of other aims, as a re-plan puts them to keep orders on time. */
export const isProtecting = (objectives) => objectives?.[0] === "broken_commitments" && objectives.length > 1;

/** Without those that a re-plan adds. */
const asChosen = (objectives) =>
  objectives?.slice(isProtecting(objectives) ? 1 : 0).filter((aim) => aim !== "changes") ?? null;

export function objectivesFor(aim, { isReplan }) {
  const { objectives } = OFFERED_AIMS[aim];
  return isReplan ? objectives : asChosen(objectives);
}

/** Which offered aim a request's `objectives` are, or null for a list of its own. */
export function offeredAimOf(objectives) {
  if (DEFAULT_AIMS.test(asChosen(objectives))) return "tardy_weight";
  const isSame = (aim) => String(objectivesFor(aim, { isReplan: false })) === String(asChosen(objectives));
  return Object.keys(OFFERED_AIMS).find(isSame) ?? null;
}

/** An aim that was chosen for a first plan says nothing of moves, which a re-plan should keep few. */
export function calmAims({ objectives }) {
  const aim = objectives && !isProtecting(objectives) && offeredAimOf(objectives);
  return aim ? { objectives: objectivesFor(aim, { isReplan: true }) } : {};
}

/** So much of an aim, as the difference between two plans is. */
export function aimAmount(aim, amount, { clock, isWeighted }) {
  if (isCounted(aim)) return number(amount);
  if (aim === "weighted_tardiness" && isWeighted)
    return count(Math.floor((clock.ms(amount) / HOUR) * 100) / 100, "weighted hour");
  return amount === 0 ? "0" : duration(clock.ms(amount));
}

export const aimValue = (aim, value, facts) =>
  aim === "makespan" ? facts.clock.moment(facts.clock.ms(value)) : aimAmount(aim, value, facts);
