// A view that has nothing to show until its data has come.

import { el, fill } from "./dom.js";
import { failureNotice } from "./failure.js";

/** `load()` resolves to the view's content. */
export function loadedView(load) {
  const element = el("div.stack");
  async function attempt() {
    fill(element, el("p.muted", "Loading…"));
    try {
      fill(element, await load());
    } catch (error) {
      fill(element, failureNotice(error, { retry: attempt }));
    }
  }
  attempt();
  return element;
}
