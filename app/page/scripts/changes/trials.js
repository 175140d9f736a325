// Trials, and what this browser knows of each: the changes that made it, so that they can be undone or applied again.

import { getJson, schedulePath } from "../api.js";
import { ended, loadPlan } from "../schedule/loading.js";
import { deviceStorage } from "../storage.js";
import { postMove } from "./moves.js";
import { deleteSchedule, postExport, postPromise, postReplan, postRescue } from "./sending.js";

const TRIALS_KEPT = 20;
const SENDERS = { replan: postReplan, promise: postPromise, rescue: postRescue, export: postExport, move: postMove };

/** Those of this page, whose files the browser's storage cannot hold. */
const ownRecords = new Map();
const storedRecords = () => deviceStorage.read("trials") ?? [];

/**
 * `{changes, from, made, told, remarks}`, or undefined. The changes were made on the schedule `from`, and gave those in
 * `made`. `told` has the reasons of those before the last that the history should tell of.
 */
export const recordOf = (id) => ownRecords.get(id) ?? new Map(storedRecords()).get(id);

function remember(id, record) {
  ownRecords.set(id, record);
  deviceStorage.write("trials", [...storedRecords(), [id, record]].slice(-TRIALS_KEPT));
}

/** Makes the changes one after the other, and resolves to the last schedule. If one is refused, nothing is left. */
export async function tryChanges(plan, changes) {
  const [made, told] = [[], []];
  let [current, child] = [plan, null];
  try {
    for (const change of changes) {
      if (child) current = { ...(await loadPlan((await ended(child)).id)), isLater: true };
      child = await SENDERS[change.kind](current, change);
      made.push(child.id);
      if (change.isTold) told.push(child.reason);
    }
  } catch (error) {
    await Promise.allSettled(made.map(deleteSchedule));
    throw error;
  }
  remember(child.id, { changes, from: plan.schedule.id, made, told, remarks: child.remarks });
  return child;
}

/**
 * `base` is the id of the schedule that a trial was made on, through any other trials. `changes` lead from there, and are
 * null if some were made in another browser. `reasons` tell of them.
 */
export async function lineageOf(trial, signal) {
  const lineage = { base: trial.id, changes: [], reasons: [] };
  for (let status = trial; status?.trial; ) {
    const record = recordOf(status.id);
    lineage.base = record?.from ?? status.parent_id;
    lineage.changes = record && lineage.changes ? [...record.changes, ...lineage.changes] : null;
    lineage.reasons.unshift(...(record?.told ?? []), status.reason);
    status = await getJson(`${schedulePath(lineage.base)}/status`, signal).catch((error) => {
      if (error.status !== 404) throw error;
    });
  }
  return lineage;
}

/** Deletes a trial, and resolves to the id of the schedule that it was made on. */
export async function discard({ id, parent_id: parent }) {
  const { made = [id], from = parent } = recordOf(id) ?? {};
  for (const each of made.toReversed()) await deleteSchedule(each);
  return from;
}

/** The same changes, as a new trial of another schedule. */
export async function applyAgain(trial, changes, scheduleId) {
  const child = await tryChanges({ ...(await loadPlan(scheduleId)), isLater: true }, changes);
  // Someone may have deleted it already, which must not cost the planner the new one.
  await discard(trial).catch(() => {});
  return child;
}
