// A schedule with all that the page works out from it: `{schedule, request, facts, model}`, which the scripts call a plan.

import { getJson, schedulePath } from "../api.js";
import { PlantClock } from "../clock.js";
import { Refusal } from "../failure.js";
import { GanttModel } from "../gantt/model.js";
import { RequestFacts } from "./facts.js";
import { hasEnded } from "./state.js";

export function planOf(schedule, facts, gantt) {
  facts.clock = new PlantClock(gantt.time_unit, gantt.start, facts.timezone);
  const model = new GanttModel(gantt, facts.clock, facts, schedule.created_at);
  model.addOutcomes(schedule.jobs);
  return { schedule, request: facts.request, facts, model };
}

/** Resolves to the schedule once it has ended with a plan. `schedule` is an earlier answer about it. */
export async function ended(schedule) {
  let latest = schedule;
  while (!hasEnded(latest)) latest = await getJson(`${schedulePath(schedule.id)}?wait=30`);
  if (!latest.summary) throw new Refusal(latest.error ?? "It was stopped before there was a plan.");
  return latest;
}

export async function loadPlan(id, signal) {
  const get = (part) => getJson(schedulePath(id) + part, signal);
  const [schedule, request, gantt] = await Promise.all(["", "/request", "/gantt"].map(get));
  return { ...planOf(schedule, new RequestFacts(request), gantt), signal };
}
