// Changes to what the search may do: a freeze on the next hours, and another aim.

import { AimFields } from "../aims/aim-fields.js";
import { el, field } from "../dom.js";
import { HOUR } from "../format.js";
import { replanDialog } from "./dialog.js";
import { asRequestMoment } from "./moment-field.js";

export function freezeNextHours(plan) {
  const { clock, frozenUntil } = plan.model;
  const hours = el("input", { type: "number", min: 0, step: "any", value: 8, required: true });
  const hint = [
    "Work that starts in these hours keeps its machine and its order, in later re-plans too.",
    frozenUntil !== null && `It is now frozen until ${clock.moment(frozenUntil)}; 0 lifts that.`,
  ];
  const until = ({ now }) =>
    hours.valueAsNumber > 0 ? asRequestMoment(clock, now.ms + hours.valueAsNumber * HOUR) : null;
  return replanDialog(plan, {
    title: "Freeze the next hours",
    fields: field("Hours", hours, hint.filter(Boolean).join(" ")),
    changes: (timing) => ({ freeze_until: until(timing) }),
  });
}

export function changeAim(plan) {
  const aims = new AimFields({ isReplan: true });
  aims.reset(plan.request);
  return replanDialog(plan, { title: "Change the aim", fields: aims.elements, changes: () => aims.settings() });
}
