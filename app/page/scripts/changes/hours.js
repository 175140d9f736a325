// Changes to when machines and people work: a breakdown, an absence, a holiday or overtime, and shortening or taking back any of them.

import { el, field, fill, select } from "../dom.js";
import { Refusal } from "../failure.js";
import { DAY, HOUR } from "../format.js";
import { dayAround } from "../gantt/load.js";
import { replanDialog } from "./dialog.js";
import { MomentField } from "./moment-field.js";
import { describePeriod, downtimeIn, periodChanges, periodsAhead } from "./periods.js";
import { PersonField, PlaceField } from "./place-field.js";

const USUAL_LENGTH = 4 * HOUR;

/** The end keeps its distance when the start is changed, as in a calendar. */
function momentsFields(clock, from, until = from + USUAL_LENGTH) {
  const [start, end] = [new MomentField(clock, "From", from), new MomentField(clock, "Until", until)];
  let length = until - from;
  const isFilled = () => start.value !== undefined && end.value !== undefined;
  start.input.addEventListener("change", () => {
    if (isFilled()) end.ms = start.ms + length;
  });
  end.input.addEventListener("change", () => {
    if (isFilled() && end.ms > start.ms) length = end.ms - start.ms;
  });
  return {
    element: el("div.pair", start.element, end.element),
    moveTo: (time) => {
      [start.ms, end.ms] = [time, time + length];
    },
    period: () => ({ start: start.value, end: end.value }),
    times: () => [start.ms, end.ms],
  };
}

export function daysFields(clock, from) {
  const [first, last] = [0, 1].map(() => el("input", { type: "date", value: clock.date(from), required: true }));
  first.addEventListener("change", () => {
    last.min = first.value;
    if (last.value < first.value) last.value = first.value;
  });
  return {
    element: el("div.pair", field("First day", first), field("Last day", last)),
    period: () => ({ start: first.value, end: last.value }),
    times: () => [clock.read(first.value), clock.read(last.value, { isEnd: true })],
  };
}

function downtimeDialog(plan, { title, place, when }) {
  const body = () => ({ downtime: [{ ...place.value, ...when.period() }] });
  return replanDialog(plan, { title, fields: [place.element, when.element], body });
}

export function reportBreakdown(plan) {
  const place = new PlaceField(plan, "Machine", { allowsWider: false });
  const when = momentsFields(plan.model.clock, plan.model.asOf());
  return downtimeDialog(plan, { title: "Report a breakdown", place, when });
}

export function reportAbsence(plan) {
  const { model } = plan;
  const place = new PersonField([...model.resources.values()]);
  const when = momentsFields(model.clock, model.asOf(), dayAround(model.clock, model.asOf()).end);
  return downtimeDialog(plan, { title: "Someone is off sick", place, when });
}

export function addHoliday(plan) {
  const { clock } = plan.model;
  const place = new PlaceField(plan, "What closes", { allowsWider: true });
  const when = (clock.hasDates ? daysFields : momentsFields)(clock, plan.model.asOf() + DAY);
  return downtimeDialog(plan, { title: "Add a holiday", place, when });
}

const nextClosing = (model, { closed }) => closed.find(({ start }) => start >= model.asOf())?.start ?? model.asOf();

export function addOvertime(plan) {
  const { model } = plan;
  const place = new PlaceField(plan, "What stays open", { allowsWider: true });
  const when = momentsFields(model.clock, nextClosing(model, model.stages[0].machines[0]));
  const hint = model.facts.peopleWithShifts.length > 0 && "People keep their own hours: see “Overtime for a person”.";
  return overtimeDialog(plan, { title: "Add overtime", place, when, hint });
}

export function addOvertimeForPerson(plan) {
  const { model } = plan;
  const place = new PersonField(model.facts.peopleWithShifts.map((name) => model.resources.get(name)));
  const endOfShift = () => nextClosing(model, model.resources.get(place.value.resource));
  const when = momentsFields(model.clock, endOfShift(), endOfShift() + 2 * HOUR);
  let isTyped = false;
  when.element.addEventListener("input", () => {
    isTyped = true;
  });
  place.control.addEventListener("change", () => isTyped || when.moveTo(endOfShift()));
  const hint = "Machines keep their own hours. If they are closed then, add overtime for them too.";
  return overtimeDialog(plan, { title: "Overtime for a person", place, when, hint });
}

function overtimeDialog(plan, { title, place, when, hint }) {
  const { model } = plan;
  const lifts = el("input", { type: "checkbox" });
  const clash = el("div.stack.tight");
  const showClash = () => {
    const [closure] = when.times().some(Number.isNaN) ? [] : downtimeIn(model, place.value, ...when.times());
    const words = closure && el("p.caution", `${describePeriod(model.clock, closure)}. That wins over overtime.`);
    fill(clash, closure && [words, el("label.check", lifts, "Work in these hours all the same")]);
  };
  for (const { element } of [place, when]) element.addEventListener("change", showClash);
  showClash();
  const body = () => {
    const periods = [{ ...place.value, ...when.period() }];
    return { overtime: periods, reopen: lifts.isConnected && lifts.checked ? periods : undefined };
  };
  return replanDialog(plan, { title, fields: [place.element, when.element, hint && el("p.hint", hint), clash], body });
}

export function changePeriod(plan) {
  const { model } = plan;
  const { clock } = model;
  const periods = periodsAhead(model);
  if (periods.length === 0) throw new Refusal("This plan has no breakdown, holiday or overtime ahead.");
  const which = select(periods.map((period, index) => [index, describePeriod(clock, period)]));
  const [start, end] = [new MomentField(clock, "From", null), new MomentField(clock, "Until", null)];
  const takesBack = el("input", { type: "checkbox" });
  const showPeriod = () => {
    [start.ms, end.ms] = [periods[which.value].start, periods[which.value].end];
  };
  which.addEventListener("change", showPeriod);
  takesBack.addEventListener("change", () => {
    for (const { input } of [start, end]) input.disabled = takesBack.checked;
  });
  showPeriod();
  const body = () => {
    const period = periods[which.value];
    if (!takesBack.checked && end.ms <= start.ms) throw new Refusal("“Until” must be after “From”.");
    return periodChanges(model, [period], takesBack.checked ? [] : [{ ...period, start: start.ms, end: end.ms }]);
  };
  return replanDialog(plan, {
    title: "Shorten or take back",
    fields: [
      field("Breakdown, holiday or overtime", which),
      el("div.pair", start.element, end.element),
      el("label.check", takesBack, "Take all of it back"),
    ],
    body,
  });
}
