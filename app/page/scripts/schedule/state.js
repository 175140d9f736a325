// What a status document says about a schedule, in a word or two.

import { el } from "../dom.js";

export const hasEnded = ({ status }) => !["queued", "running"].includes(status);

export const scheduleName = ({ id, name }) => name?.trim() || `Schedule ${id.slice(-8)}`;

function stateOf({ status, summary }) {
  if (status === "queued") return ["neutral", "Waiting"];
  if (status === "running") return ["busy", "Solving"];
  if (status === "failed") return ["bad", "Failed"];
  if (summary?.optimal) return ["good", "Proved best"];
  if (status === "cancelled") return ["neutral", "Stopped early"];
  if (summary.stop_reason === "solver_failed") return ["warn", "Search failed"];
  return ["neutral", summary.stop_reason === "dispatch_only" ? "No search" : "Best found in time"];
}

export function badge(schedule) {
  const [tone, label] = stateOf(schedule);
  return el(`span.badge.${tone}`, label);
}
