// Changes to what the search may do: a freeze on the next hours, another aim, and more time.

import { AimFields } from "../aims/aim-fields.js";
import { el, field } from "../dom.js";
import { HOUR } from "../format.js";
import { changeDialog, replanDialog } from "./dialog.js";
import { asRequestMoment } from "./moment-field.js";
import { replanChange } from "./sending.js";

const LONGEST_TIME_LIMIT = 3600;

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
    body: (timing) => ({ freeze_until: until(timing) }),
  });
}

export function changeAim(plan) {
  const aims = new AimFields({ isReplan: true });
  aims.reset(plan.request);
  return replanDialog(plan, {
    title: "Change the aim",
    fields: [aims.elements, el("p.muted", "An order that is on time now may become late for the new aim.")],
    protects: false,
    body: () => aims.settings(),
  });
}

/** The aims are named, so that the search goes on until all are proved, and a count of moves holds back none of them. */
export function searchLonger(plan) {
  const { schedule, facts, request, model } = plan;
  const { objectives, promise } = schedule.summary;
  const value = Math.min(Math.max(Math.ceil(facts.timeLimit * 6), 10), LONGEST_TIME_LIMIT);
  const seconds = el("input", { type: "number", min: 1, max: LONGEST_TIME_LIMIT, value, required: true });
  const change = () => {
    const limit = { time_limit_seconds: seconds.valueAsNumber };
    if (promise) {
      const { promise_by: by, promise_late_may_slip: late_may_slip } = request;
      return { kind: "promise", body: { ...limit, job: promise.job, by, late_may_slip } };
    }
    const now = model.clock.inUnits(model.asOf());
    return replanChange(plan, { ...limit, now, objectives: objectives?.map(({ name }) => name), algorithm: "auto" });
  };
  return changeDialog(plan, {
    title: "Search for longer",
    submitLabel: "Search",
    fields: field("Time limit in seconds", seconds, "A trial starts from this plan, which stays as it is."),
    changes: () => [change()],
  });
}
