// All of an order's work, to copy. An export may list only what is left of it, so earlier schedules are looked at too.

import { getJson, schedulePath } from "../api.js";
import { lengthOf } from "../format.js";

const MOST_ANCESTORS = 300;

const isByMachine = (time) => time?.constructor === Object;

/** A job's steps. One without a route has a step for every stage, with no time where it skips that. */
export const stepsOf = ({ route, processing_times: times = [] }, stages) =>
  route ??
  stages.map((stage, index) => ({ stage: String(stage.name ?? `Stage ${index + 1}`), time: times[index] ?? null }));

/** In milliseconds, on the fastest machine of each step. */
function workOf({ steps, parts }, unit) {
  const least = ({ time }) =>
    Math.min(...(isByMachine(time) ? Object.values(time) : [time]).map((each) => lengthOf(each, unit) ?? 0));
  return steps.reduce((sum, step) => sum + least(step), 0) + parts.reduce((sum, part) => sum + workOf(part, unit), 0);
}

/** `{job, steps, parts}`, where each part is the like; or null if the request lacks the order. */
function workIn({ jobs, stages }, id) {
  const byId = new Map(jobs.map((job) => [String(job.id), job]));
  const tree = (job) => ({
    job,
    steps: stepsOf(job, stages),
    parts: (job.after ?? []).map((part) => tree(byId.get(String(part)))),
  });
  return byId.has(id) ? tree(byId.get(id)) : null;
}

/** The request before each export that a schedule descends from, latest first, as far as they are still stored. */
async function* requestsBeforeExports(schedule) {
  let child = schedule;
  for (let count = 0; child.parent_id && count < MOST_ANCESTORS; count += 1) {
    const path = schedulePath(child.parent_id);
    try {
      if (/\blist\b/.test(child.reason)) yield await getJson(`${path}/request`);
      child = await getJson(`${path}/status`);
    } catch (error) {
      if (error.status === 404) return;
      throw error;
    }
  }
}

/** The order as it stood when it had the most work, with that `amount` in milliseconds. */
export async function wholeWork({ schedule, request }, id) {
  const measured = (work) => work && { ...work, amount: workOf(work, request.time_unit) };
  let most = measured(workIn(request, id));
  for await (const earlier of requestsBeforeExports(schedule)) {
    const work = measured(workIn(earlier, id));
    if (!work) break;
    if (work.amount > most.amount) most = work;
  }
  return most;
}
