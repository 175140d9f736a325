// The way to a new schedule: choose a file, then check and solve it.

import { el, fill, notice } from "../dom.js";
import { OrderListStep } from "./order-list-step.js";
import { requestStep } from "./request-step.js";
import { welcome } from "./welcome.js";

const LARGEST_FILE_MB = 32;

/** A JSON array is a table of orders, also inside an object with no `jobs` or `stages`. Other JSON is a request. */
async function isRequest(file) {
  if (!/\.json$/i.test(file.name)) return false;
  const text = await file.text();
  return !/^\s*\[/.test(text) && (/"(jobs|stages)"\s*:/.test(text) || !/:\s*\[\s*\{/.test(text));
}

export class NewScheduleView {
  element = el("div");

  constructor() {
    this.startOver();
  }

  startOver(message) {
    fill(this.element, welcome((file, settings) => this.open(file, settings), message));
  }

  /** `settings` come with an example. */
  async open(original, settings) {
    const refuse = (title, advice) => this.startOver(notice("error", title, el("p", advice)));
    if (original.size > LARGEST_FILE_MB * 2 ** 20) {
      return refuse("The file is too large", `The service takes up to ${LARGEST_FILE_MB} MB.`);
    }
    // A copy, because browsers refuse to send a file again once it has been saved over.
    const content = await original.arrayBuffer().catch(() => null);
    if (!content) return refuse("The file cannot be opened", "It may be a folder, or locked by another program.");
    const file = new File([content], original.name);
    const startOver = () => this.startOver();
    const step = (await isRequest(file)) ? requestStep(file, startOver) : new OrderListStep(file, settings, startOver);
    fill(this.element, step.element);
    return window.scrollTo(0, 0);
  }
}
