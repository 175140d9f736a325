// A control for a moment: a date and time on the plant's wall clock, or a plain number in a plan without dates.

import { el, field } from "../dom.js";
import { MINUTE, UNIT_MS, UNIT_SYMBOL } from "../format.js";

/** A moment as a request takes it. The wall clock is left for the service to read, whose zone data may be newer. */
export function asRequestMoment(clock, ms) {
  if (!clock.hasDates) return ms / UNIT_MS[clock.unit];
  return clock
    .wall(Math.ceil((clock.origin + ms) / MINUTE) * MINUTE - clock.origin)
    .toISOString()
    .slice(0, 16);
}

export class MomentField {
  /** `ms` may be null, which leaves it empty. */
  constructor(clock, label, ms, { hint, required = true } = {}) {
    this.clock = clock;
    this.input = el("input", {
      required,
      ...(clock.hasDates ? { type: "datetime-local" } : { type: "number", step: "any" }),
    });
    this.element = field(clock.hasDates ? label : `${label} (${UNIT_SYMBOL[clock.unit]})`, this.input, hint);
    if (ms !== null) this.ms = ms;
  }

  get value() {
    if (this.input.value === "") return undefined;
    return this.clock.hasDates ? this.input.value : this.input.valueAsNumber;
  }

  get ms() {
    const amount = this.input.valueAsNumber;
    return this.clock.hasDates ? this.clock.fromWall(amount) : this.clock.ms(amount);
  }

  set ms(ms) {
    this.input.value = asRequestMoment(this.clock, ms);
  }
}
