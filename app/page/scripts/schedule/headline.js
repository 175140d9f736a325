// The result in plain words. Every clause must be true of the summary that it is made from.

import { aimValue, firstAim, subjectOf } from "../aims/aims.js";
import { count, number, solveTime } from "../format.js";
import { safeDate } from "../risk/chance.js";
import { scopeOfProof } from "./proof.js";

function countClauses({ tardy_jobs: late, lower_bound: bound, optimal, baseline_tardy_jobs: baseline }) {
  return [
    late === 0 ? "Every order is on time" : `${count(late, "order")} late`,
    late > 0 && optimal && "no plan has fewer",
    !optimal && (bound > 0 ? `no plan can have fewer than ${number(bound)}` : "a better plan is not ruled out"),
    baseline > late && `the best simple rule would have ${number(baseline)}${late === 0 ? " late" : ""}`,
  ];
}

// With weights the proof is about weight: another plan may well have fewer late orders that matter more.
function weightClauses(summary) {
  const { tardy_jobs: late, tardy_weight: weight, lower_bound: bound, baseline_tardy_weight: baseline } = summary;
  const unproved = bound > 0 ? `no plan can get below ${number(bound)}` : "a better plan is not ruled out";
  return [
    late === 0 ? "Every order is on time" : `${count(late, "order")} late, with a weight of ${number(weight)}`,
    late > 0 && (summary.optimal ? "no plan has a lower late weight" : unproved),
    baseline > weight && `the best simple rule would have a late weight of ${number(baseline)}`,
  ];
}

const lateCount = ({ tardy_jobs: late }) => (late === 0 ? "every order is on time" : `${count(late, "order")} late`);

function aimClauses(summary, facts) {
  const [{ name, value, lower_bound: bound, optimal }] = summary.objectives;
  const shown = (amount) => aimValue(name, amount, facts);
  const isAboutLateness = name.endsWith("_tardiness");
  if (isAboutLateness && summary.tardy_jobs === 0) return ["Every order is on time"];
  const [lead, proved, unproved] = {
    makespan: [`All done by ${shown(value)}`, "no plan ends sooner", `no plan can end before ${shown(bound)}`],
    max_tardiness: [`The worst order is ${shown(value)} late`],
    changes: [`${count(value, "operation")} moved`, "no plan moves fewer"],
  }[name] ?? [`${value === 0 ? "No" : `${shown(value)} of`} ${subjectOf(name)}`];
  const open = bound > 0 ? (unproved ?? `no plan can get below ${shown(bound)}`) : "a better plan is not ruled out";
  return [lead, optimal ? (proved ?? "no plan has less") : open, lateCount(summary)];
}

function promiseClauses(summary, { clock, request }) {
  const { job, completion, lower_bound: bound, optimal, safe_completion: safe } = summary.promise;
  const moment = (time) => clock.moment(clock.ms(time));
  const ready =
    safe === undefined
      ? [`${job} can be ready by ${moment(completion)}`]
      : [
          `${job} can be promised for ${clock.moment(safeDate(safe, clock))}`,
          "that is met nine times in ten",
          `on paper it is ready by ${moment(completion)}`,
        ];
  if (request.promise_by !== undefined) {
    const wanted = clock.read(request.promise_by, { isEnd: true });
    const isMet = clock.ms(completion) <= wanted;
    const miss = clock.ms(bound) > wanted ? "no plan has it by" : "no plan was found that has it by";
    const meets = clock.ms(safe) > wanted ? "only on paper does it meet" : "that meets";
    return [...ready, `${isMet ? meets : miss} ${clock.deadline(wanted)}`, lateCount(summary)];
  }
  const harm = request.promise_late_may_slip ? "making another order late" : "harm to another order";
  return [
    ...ready,
    optimal ? `no sooner without ${harm}` : `no plan can have it before ${moment(bound)}`,
    lateCount(summary),
  ];
}

function clausesFor(summary, { isWeighted }) {
  if (summary.promise) return promiseClauses;
  if (firstAim(summary) !== "tardy_weight") return aimClauses;
  return isWeighted ? weightClauses : countClauses;
}

function howItEnded({ stop_reason: reason, solve_seconds: seconds, optimal }, { isKept }) {
  const time = solveTime(seconds);
  if (reason === "solver_failed") return "The search failed. This is the last plan that passed every check.";
  if (isKept) return "No search was run: work that is not marked as moved keeps its machine and its order.";
  if (reason === "dispatch_only")
    return "No search was run: this is the best of the simple rules, such as due-date order.";
  if (reason === "cancelled") return `Stopped early, after ${time}. This is the best plan found by then.`;
  if (optimal) return `Solved and checked in ${time}.`;
  return `The time limit ended the search after ${time}. A longer one may find a better plan or a tighter proof.`;
}

function withoutPlan({ status, error }) {
  return {
    queued: ["Waiting for a solver", ""],
    running: ["Making the first plan", ""],
    cancelled: ["Stopped before there was a plan", "It was cancelled before solving began."],
    failed: ["No plan could be made", error ?? ""],
  }[status];
}

/** `{lead, rest, note}`: the main clause, the clauses that qualify it, and a sentence on how solving ended. */
export function headline(schedule, facts) {
  const { summary, status } = schedule;
  if (!summary) {
    const [lead, note] = withoutPlan(schedule);
    return { lead, rest: [], note };
  }
  if (facts.jobCount === 0) return { lead: "There are no orders to schedule", rest: [], note: "" };
  const [lead, ...rest] = clausesFor(summary, facts)(summary, facts).filter(Boolean);
  const note = {
    running: "This is the best plan so far. The search goes on.",
    queued: "This is the best plan so far. The search will go on when a solver is free.",
  }[status];
  const ending = note ?? howItEnded(status === "cancelled" ? { ...summary, stop_reason: status } : summary, facts);
  return { lead, rest, note: `${ending} ${scopeOfProof(summary, facts)}`.trim() };
}
