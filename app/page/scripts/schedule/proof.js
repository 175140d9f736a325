// What a proof covers beyond the first aim, and what it takes for granted.

import { subjectOf } from "../aims/aims.js";
import { listOf } from "../format.js";

function laterAims({ objectives = [], optimal, promise }) {
  if (!optimal || promise) return null;
  const later = objectives.slice(1);
  // An aim is proved among the plans that are no worse on those before it, which says little unless they are proved too.
  const firstOpen = later.findIndex((aim) => !aim.optimal);
  const subjects = later.map(({ name }) => subjectOf(name));
  const [proved, open] = firstOpen < 0 ? [subjects, []] : [subjects.slice(0, firstOpen), subjects.slice(firstOpen)];
  if (proved.length === 0) return open.length > 0 && `Not proved best on ${listOf(open, "or")}.`;
  return `Among such plans, also proved best on ${listOf(proved)}${open.length > 0 ? `; not on ${listOf(open, "or")}` : ""}.`;
}

export function scopeOfProof(summary, { restraints = [] }) {
  const hasClaim = summary.optimal || summary.lower_bound > 0;
  const given = hasClaim && restraints.length > 0 && `The proof takes the ${listOf(restraints)} as given.`;
  return [laterAims(summary), given].filter(Boolean).join(" ");
}
