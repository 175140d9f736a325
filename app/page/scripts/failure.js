// Says in plain words why a call failed.

import { ApiError, UNREACHABLE } from "./api.js";
import { button, el, notice } from "./dom.js";
import { keyChanges } from "./key.js";

/** Something that the page itself declines to do. The message says why. */
export class Refusal extends Error {}

const WORDING = {
  [UNREACHABLE]: ["The service cannot be reached", "Check that it is running and that you are connected."],
  401: ["This service needs an API key", "Try again to enter it."],
  403: ["This key may only read", "Changes need a full key. Enter one under “API key” in the top bar."],
  404: ["There is no such schedule or plan", "It may have been deleted, or the link may be incomplete."],
  409: ["This cannot be done just now"],
  413: ["The file is too large"],
  422: ["This cannot be scheduled yet"],
  429: ["The queue is full", "Too many schedules are waiting. Nothing was stored; try again in a moment."],
  503: ["The service is not available just now"],
};
const RETRY_CANNOT_HELP = [404, 413, 422];
const MOST_ERRORS_SHOWN = 8;

/** It works once, so that a double click does not send a change twice. A new key presses it, if the old one was at fault. */
function retryButton({ status }, retry) {
  const element = button("Try again", () => {
    element.disabled = true;
    retry();
  });
  const press = () => element.isConnected && element.click();
  if ([401, 403].includes(status)) keyChanges.addEventListener("change", press, { once: true });
  return element;
}

/**
 * A notice for a failed call, or null for one that the page itself gave up. `explain(fault)` gives the content for
 * one fault of a 422.
 */
export function failureNotice(error, { retry, explain = ({ detail }) => detail } = {}) {
  if (error.name === "AbortError") return null;
  if (error instanceof Refusal) return notice("error", error.message);
  if (!(error instanceof ApiError)) throw error;
  const [title, advice] = WORDING[error.status] ?? [`The service answered with error ${error.status}`];
  const items = error.errors.slice(0, MOST_ERRORS_SHOWN).map((fault) => el("li", explain(fault)));
  const unshown = error.errors.length - items.length;
  return notice(
    "error",
    title,
    items.length ? el("ul", items, unshown > 0 && el("li", `and ${unshown} more`)) : el("p", advice ?? error.message),
    retry && !RETRY_CANNOT_HELP.includes(error.status) && retryButton(error, retry),
  );
}
