// Calls about named plans. A plan's head is its latest version: `{name, schedule_id, version, published_at, metadata, etag}`.

import { getJson, pause, persist, sendJson } from "../api.js";
import { deviceStorage } from "../storage.js";

const PLANS_LISTED = 200;
const WAIT_SECONDS = 25;
const BUSY_PAUSE_MS = 700;
const MOST_TRIES = 20;

export const planPath = (name) => `plans/${encodeURIComponent(name)}`;

/** It gets a "change" event when this page has put something in force. */
export const planChanges = new EventTarget();

export const listPlans = async (signal) => (await getJson(`plans?limit=${PLANS_LISTED}`, signal)).items;

export const headOf = (name, signal, query = "") => getJson(planPath(name) + query, signal);

function whenVisible(signal) {
  return new Promise((resolve) => {
    if (document.hidden) document.addEventListener("visibilitychange", resolve, { once: true, signal });
    else resolve();
  });
}

/** Calls `onHead(head, isFirst)` at once, and for each later version until `signal` is aborted. */
export async function watchPlan(name, onHead, onTrouble, signal) {
  let head = await persist(() => headOf(name, signal), onTrouble);
  await onHead(head, true);
  for (;;) {
    // A browser has only six connections to a host, so tabs in the background must not each hold one.
    await whenVisible(signal);
    const latest = await persist(
      () => headOf(name, signal, `?after_version=${head.version}&wait=${WAIT_SECONDS}`),
      onTrouble,
    );
    if (latest.etag !== head.etag) await onHead(latest, false);
    head = latest;
  }
}

/** A plan takes one change at a time, and a report from the floor is over in a moment. */
export async function onceFree(change) {
  for (let tries = 1; ; tries += 1) {
    try {
      return await change();
    } catch (error) {
      if (!error.isBusy || tries === MOST_TRIES) throw error;
      await pause(BUSY_PAUSE_MS);
    }
  }
}

export const plannerName = () => deviceStorage.read("planner");

/** `head` is the version that it is to follow, or only `{name}` for a new plan. It fails with 412 if there is a later one. */
export async function publish({ name, etag }, scheduleId, metadata) {
  const body = { schedule_id: scheduleId, metadata };
  await onceFree(() => sendJson("PUT", planPath(name), body, etag ? { "If-Match": etag } : { "If-None-Match": "*" }));
  planChanges.dispatchEvent(new Event("change"));
}
