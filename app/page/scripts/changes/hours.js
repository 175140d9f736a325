// Changes to when the machines work: a breakdown, a holiday, overtime.

import { el, field } from "../dom.js";
import { DAY, HOUR } from "../format.js";
import { replanDialog } from "./dialog.js";
import { MomentField } from "./moment-field.js";
import { PlaceField } from "./place-field.js";

const USUAL_LENGTH = 4 * HOUR;

/** The end keeps its distance when the start is changed, as in a calendar. */
function momentsFields(clock, from) {
  const [start, end] = [new MomentField(clock, "From", from), new MomentField(clock, "Until", from + USUAL_LENGTH)];
  let length = USUAL_LENGTH;
  const isFilled = () => start.value !== undefined && end.value !== undefined;
  start.input.addEventListener("change", () => {
    if (isFilled()) end.ms = start.ms + length;
  });
  end.input.addEventListener("change", () => {
    if (isFilled() && end.ms > start.ms) length = end.ms - start.ms;
  });
  return {
    element: el("div.pair", start.element, end.element),
    period: () => ({ start: start.value, end: end.value }),
  };
}

function daysFields(clock, from) {
  const [first, last] = [0, 1].map(() => el("input", { type: "date", value: clock.date(from), required: true }));
  first.addEventListener("change", () => {
    last.min = first.value;
    if (last.value < first.value) last.value = first.value;
  });
  return {
    element: el("div.pair", field("First day", first), field("Last day", last)),
    period: () => ({ start: first.value, end: last.value }),
  };
}

function periodDialog(plan, { title, list, place, when }) {
  const changes = () => ({ [list]: [{ ...place.value, ...when.period() }] });
  return replanDialog(plan, { title, fields: [place.element, when.element], changes });
}

export function reportBreakdown(plan) {
  const place = new PlaceField(plan, "Machine", { allowsWider: false });
  const when = momentsFields(plan.model.clock, plan.model.asOf());
  return periodDialog(plan, { title: "Report a breakdown", list: "downtime", place, when });
}

export function addHoliday(plan) {
  const { clock } = plan.model;
  const place = new PlaceField(plan, "What closes", { allowsWider: true });
  const when = (clock.hasDates ? daysFields : momentsFields)(clock, plan.model.asOf() + DAY);
  return periodDialog(plan, { title: "Add a holiday", list: "downtime", place, when });
}

export function addOvertime(plan) {
  const { model } = plan;
  const place = new PlaceField(plan, "What stays open", { allowsWider: true });
  const nextClosing = model.stages[0].machines[0].closed.find(({ start }) => start >= model.asOf());
  const when = momentsFields(model.clock, nextClosing?.start ?? model.asOf());
  return periodDialog(plan, { title: "Add overtime", list: "overtime", place, when });
}
