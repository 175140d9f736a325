// The dialog around a change to a plan.

import { el, field, select } from "../dom.js";
import { formDialog } from "../form-dialog.js";
import { ProtectionField } from "../risk/protection.js";
import { deviceStorage } from "../storage.js";
import { explainChange } from "../wording.js";
import { MomentField } from "./moment-field.js";
import { replanChange } from "./sending.js";
import { discard, tryChanges } from "./trials.js";

const SILENCE = [
  ["as_planned", "Went as planned"],
  ["not_started", "Has not begun"],
];

const asSetting = (silence) => (silence === "not_started" ? silence : undefined);

/** Whether the floor reports its work is a habit of the plant, so this device keeps the last answer. */
export const usualSilence = () => asSetting(deviceStorage.read("unreported"));

export function silenceField(hint) {
  const control = select(SILENCE, usualSilence(), { onchange: () => deviceStorage.write("unreported", control.value) });
  return { control, element: field("Work that is not reported", control, hint) };
}

/** When a change takes effect, what has happened by then, and how long to search. Nearly every change needs these. */
export class TimingFields {
  constructor({ model, facts }, now = model.asOf(), { protects = true } = {}) {
    this.protection = protects ? new ProtectionField(facts.request) : null;
    this.now = new MomentField(model.clock, "As of", now);
    const silence = silenceField();
    this.unreported = silence.control;
    this.limit = el("input", {
      type: "number",
      min: 0,
      max: 3600,
      step: "any",
      value: facts.timeLimit,
      required: true,
    });
    this.element = el(
      "div.timing",
      this.now.element,
      silence.element,
      field("Search for at most", this.limit, "Seconds."),
      this.protection?.element,
    );
  }

  settings() {
    const unreported = asSetting(this.unreported.value);
    const protection = this.protection?.settings();
    return { now: this.now.value, unreported, time_limit_seconds: this.limit.valueAsNumber, ...protection };
  }
}

/**
 * A `formDialog` that resolves to a trial. `changes()` gives the list to try, as in sending.js, and `names` are as for
 * `plainWords`.
 */
export function changeDialog(plan, { changes, names, ...rest }) {
  let sent = [];
  const submit = async (isOpen) => {
    sent = await changes();
    return isOpen() && tryChanges(plan, sent);
  };
  const explain = (fault) => explainChange(fault, sent[0]?.body, names);
  return formDialog({ submitLabel: "Re-plan", explain, ...rest, submit, undo: discard, signal: plan.signal });
}

/** The commonest kind: some fields, and `body(timing)`, which makes a re-plan's body of them. */
export function replanDialog(plan, { body, now, protects, ...rest }) {
  const timing = new TimingFields(plan, now, { protects });
  const changes = async () => [replanChange(plan, { ...timing.settings(), ...(await body(timing)) })];
  return changeDialog(plan, { ...rest, footer: timing.element, changes });
}
