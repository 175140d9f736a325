// Calls to the service. Every failure is an ApiError, and a refused key is asked for again.

import { askForKey, currentKey } from "./key.js";

export const UNREACHABLE = 0;
const RETRY_MS = 2000;

export class ApiError extends Error {
  constructor(status, problem = {}, headers = new Headers()) {
    super(problem.detail ?? problem.title ?? "");
    this.status = status;
    this.errors = problem.errors ?? [];
    /** Whether a plan is being changed by someone else just now. */
    this.isBusy = status === 409 && headers.has("Retry-After");
  }

  /** Whether the same call may well succeed in a moment. */
  get isPassing() {
    return [UNREACHABLE, 502, 503, 504].includes(this.status);
  }
}

async function orUnreachable(promise) {
  try {
    return await promise;
  } catch (error) {
    throw error.name === "AbortError" ? error : new ApiError(UNREACHABLE);
  }
}

export const keyIsRequired = fetch("healthz")
  .then((response) => response.json())
  .then((health) => health.api_key_required === true)
  .catch(() => false);

export async function call(path, { headers = {}, ...options } = {}) {
  if ((await keyIsRequired) && !currentKey() && !(await askForKey())) throw new ApiError(401);
  for (;;) {
    const key = currentKey();
    const keyHeader = key ? { "X-API-Key": key } : {};
    const response = await orUnreachable(
      fetch(path, { ...options, cache: "no-store", headers: { ...headers, ...keyHeader } }),
    );
    if (response.ok) return response;
    const hasNewKey = async () => currentKey() !== key || askForKey({ wasRefused: key !== null });
    if (response.status === 401 && (await hasNewKey())) continue;
    throw new ApiError(response.status, await response.json().catch(() => ({})), response.headers);
  }
}

export const jsonOf = (response) => orUnreachable(response.json());

export const getJson = async (path, signal) => jsonOf(await call(path, { signal }));

export const getBlob = async (path) => orUnreachable((await call(path)).blob());

/** `body` is JSON already: text, or a file as it is. */
export async function postJson(path, body) {
  return jsonOf(await call(path, { method: "POST", body, headers: { "Content-Type": "application/json" } }));
}

export async function sendJson(method, path, value, headers = {}) {
  const body = JSON.stringify(value);
  return jsonOf(await call(path, { method, body, headers: { "Content-Type": "application/json", ...headers } }));
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Calls `action` until the service answers, riding out a restart. `onTrouble(error or null)` hears of each try. */
export async function persist(action, onTrouble = () => {}) {
  for (;;) {
    try {
      const result = await action();
      onTrouble(null);
      return result;
    } catch (error) {
      if (!error.isPassing) throw error;
      onTrouble(error);
      await pause(RETRY_MS);
    }
  }
}

/** Among the settings, `routes` is a second file. */
export function postFile(path, file, { routes, ...settings }, signal) {
  const body = new FormData();
  body.append("file", file);
  if (routes) body.append("routes", routes);
  body.append("settings", JSON.stringify(settings));
  return call(path, { method: "POST", body, signal });
}

export const schedulePath = (id) => `schedules/${encodeURIComponent(id)}`;

export const comparisonPath = (before, after) => `${schedulePath(before)}/compare/${encodeURIComponent(after)}`;
