// The result in plain words. Every clause must be true of the summary that it is made from.

import { count, number, solveTime } from "../format.js";

// The baseline is the better of due-date and least-slack order, so due-date order alone has "at least" as many.
function countClauses({ tardy_jobs: late, lower_bound: bound, optimal, baseline_tardy_jobs: baseline }) {
  return [
    late === 0 ? "Every order is on time" : `${count(late, "order")} late`,
    late > 0 && optimal && "no plan has fewer",
    !optimal && (bound > 0 ? `no plan can have fewer than ${number(bound)}` : "a better plan is not ruled out"),
    baseline > late && `due-date order would have at least ${number(baseline)}${late === 0 ? " late" : ""}`,
  ];
}

// With weights the proof is about weight: another plan may well have fewer late orders that matter more.
function weightClauses(summary) {
  const { tardy_jobs: late, tardy_weight: weight, lower_bound: bound, baseline_tardy_weight: baseline } = summary;
  const unproved = bound > 0 ? `no plan can get below ${number(bound)}` : "a better plan is not ruled out";
  return [
    late === 0 ? "Every order is on time" : `${count(late, "order")} late, with a weight of ${number(weight)}`,
    late > 0 && (summary.optimal ? "no plan has a lower late weight" : unproved),
    baseline > weight && `due-date order would have a late weight of at least ${number(baseline)}`,
  ];
}

function howItEnded({ stop_reason: reason, solve_seconds: seconds, optimal }) {
  const time = solveTime(seconds);
  if (reason === "solver_failed") return "The search failed. This is the last plan that passed every check.";
  if (reason === "dispatch_only") return "No search was run: this is the better of due-date and least-slack order.";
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
export function headline(schedule, { isWeighted, jobCount }) {
  const { summary, status } = schedule;
  if (!summary) {
    const [lead, note] = withoutPlan(schedule);
    return { lead, rest: [], note };
  }
  if (jobCount === 0) return { lead: "There are no orders to schedule", rest: [], note: "" };
  const [lead, ...rest] = (isWeighted ? weightClauses : countClauses)(summary).filter(Boolean);
  const note = {
    running: "This is the best plan so far. The search goes on.",
    queued: "This is the best plan so far. The search will go on when a solver is free.",
  }[status];
  return { lead, rest, note: note ?? howItEnded(status === "cancelled" ? { ...summary, stop_reason: status } : summary) };
}
