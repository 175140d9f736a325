// Says in plain words why a call failed.

import { ApiError, UNREACHABLE } from "./api.js";
import { button, el, notice } from "./dom.js";

const WORDING = {
  [UNREACHABLE]: ["The service cannot be reached", "Check that it is running and that you are connected."],
  401: ["This service needs an API key", "Try again to enter it."],
  404: ["There is no such schedule", "It may have been deleted, or the link may be incomplete."],
  409: ["This schedule has no plan", "It is still waiting, or was stopped before it had one."],
  413: ["The file is too large"],
  422: ["This cannot be scheduled yet"],
  429: ["The queue is full", "Too many schedules are waiting. Nothing was stored; try again in a moment."],
  503: ["The service is not available just now"],
};
const RETRY_CANNOT_HELP = [404, 413, 422];
const MOST_ERRORS_SHOWN = 8;

/**
 * A notice for a failed call, or null for one that the page itself gave up. `explain(fault)` gives the content for
 * one fault of a 422.
 */
export function failureNotice(error, { retry, explain = ({ detail }) => detail } = {}) {
  if (error.name === "AbortError") return null;
  if (!(error instanceof ApiError)) throw error;
  const [title, advice] = WORDING[error.status] ?? [`The service answered with error ${error.status}`];
  const items = error.errors.slice(0, MOST_ERRORS_SHOWN).map((fault) => el("li", explain(fault)));
  const unshown = error.errors.length - items.length;
  return notice(
    "error",
    title,
    items.length ? el("ul", items, unshown > 0 && el("li", `and ${unshown} more`)) : el("p", advice ?? error.message),
    retry && !RETRY_CANNOT_HELP.includes(error.status) && button("Try again", retry),
  );
}
