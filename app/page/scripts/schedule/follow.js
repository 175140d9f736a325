// Polls a schedule until it ends, riding out a restart of the service.

import { getJson, pause, persist, schedulePath } from "../api.js";
import { hasEnded } from "./state.js";

const FIRST_POLL_MS = 40;
const POLL_MS = 350;
const LEAST_REDRAW_MS = 1500;
const PLAN_FIGURES = [
  "missed_waits",
  "missed_deadlines",
  "missed_pins",
  "overrun",
  "tardy_weight",
  "changes",
  "expected_tardy_weight",
  "total_tardiness",
  "setup_time",
  "makespan",
];

/** Two documents about a schedule that have the same key tell of the same plan. */
export const planKey = ({ summary }) => summary && PLAN_FIGURES.map((name) => summary[name]).join();

/** `listener` has `onRequest(request)`, `onStatus(status)`, `onPlan(schedule, gantt)` and `onTrouble(error or null)`. */
export async function follow(id, listener, signal) {
  const get = (suffix) => getJson(schedulePath(id) + suffix, signal);
  let hasRequest = false;
  let drawnPlan = null;
  let nextRedraw = 0;

  async function poll() {
    const status = await get("/status");
    if (!hasRequest) listener.onRequest(await get("/request"));
    hasRequest = true;
    listener.onStatus(status);
    const isDue = hasEnded(status) || (planKey(status) !== drawnPlan && performance.now() >= nextRedraw);
    if (status.summary && isDue) {
      const began = performance.now();
      // A rescue writes the offers that it takes into its request.
      if (status.summary.rescue) listener.onRequest(await get("/request"));
      await listener.onPlan(...(await Promise.all([get(""), get("/gantt")])));
      drawnPlan = planKey(status);
      // A large plan is costly to send, and the service may share its cores with the solver.
      nextRedraw = performance.now() + Math.max(LEAST_REDRAW_MS, 5 * (performance.now() - began));
    }
    return hasEnded(status);
  }

  // A small change is solved in a moment, so the first looks come sooner.
  for (let wait = FIRST_POLL_MS; !(await persist(poll, (error) => listener.onTrouble(error))); wait *= 1.5) {
    await pause(Math.min(wait, POLL_MS));
  }
}
