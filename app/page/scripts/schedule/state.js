// What a status document says about a schedule, in a word or two.

import { firstAim, subjectOf } from "../aims/aims.js";
import { el } from "../dom.js";
import { behindCommitments } from "../risk/protection.js";

export const hasEnded = ({ status }) => !["queued", "running"].includes(status);

export const isAllProved = ({ optimal, objectives = [], promise }) =>
  promise ? promise.optimal : optimal && objectives.every((aim) => aim.optimal);

export const scheduleName = ({ id, name }) => name?.trim() || `Schedule ${id.slice(-8)}`;

/** Re-plans keep their parent's name, so the reason tells them apart. */
export const fullName = (schedule) => [scheduleName(schedule), schedule.reason].filter(Boolean).join(" · ");

function stateOf({ status, summary }) {
  if (status === "queued") return ["neutral", "Waiting"];
  if (status === "running") return ["busy", "Solving"];
  if (status === "failed") return ["bad", "Failed"];
  if (summary?.promise?.optimal) return ["good", "Proved earliest"];
  if (summary?.optimal && !summary.promise) return ["good", `Proved best on ${subjectOf(firstAim(summary))}`];
  if (status === "cancelled") return ["neutral", "Stopped early"];
  if (summary.stop_reason === "solver_failed") return ["warn", "Search failed"];
  return ["neutral", summary.stop_reason === "dispatch_only" ? "No search" : "Best found in time"];
}

export function badge(schedule) {
  const [tone, label] = stateOf({ ...schedule, summary: behindCommitments(schedule.summary) });
  return el(`span.badge.${tone}`, label);
}
