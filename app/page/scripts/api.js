// Calls to the service. Every failure is an ApiError, and a refused key is asked for again.

import { askForKey, currentKey } from "./key.js";

export const UNREACHABLE = 0;

export class ApiError extends Error {
  constructor(status, problem = {}) {
    super(problem.detail ?? problem.title ?? "");
    this.status = status;
    this.errors = problem.errors ?? [];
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
    throw new ApiError(response.status, await response.json().catch(() => ({})));
  }
}

export const jsonOf = (response) => orUnreachable(response.json());

export const getJson = async (path, signal) => jsonOf(await call(path, { signal }));

export const getBlob = async (path) => orUnreachable((await call(path)).blob());

/** `body` is JSON already: text, or a file as it is. */
export async function postJson(path, body) {
  return jsonOf(await call(path, { method: "POST", body, headers: { "Content-Type": "application/json" } }));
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
