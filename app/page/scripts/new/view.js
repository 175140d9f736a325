// The way to a new schedule: choose a file, then check and solve it.

import { fill, el } from "../dom.js";
import { OrderListStep } from "./order-list-step.js";
import { requestStep } from "./request-step.js";
import { welcome } from "./welcome.js";

export class NewScheduleView {
  element = el("div");

  constructor() {
    this.startOver();
  }

  startOver() {
    fill(this.element, welcome((file, settings) => this.open(file, settings)));
  }

  /** `settings` come with an example. */
  open(file, settings) {
    const startOver = () => this.startOver();
    const isRequest = /\.json$/i.test(file.name);
    fill(this.element, isRequest ? requestStep(file, startOver) : new OrderListStep(file, settings, startOver).element);
    window.scrollTo(0, 0);
  }
}
