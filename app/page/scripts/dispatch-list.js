// The dispatch list for the shop floor: one day, and in print one machine to a page.

import { getJson, schedulePath } from "./api.js";
import { PlantClock, timeOfDay } from "./clock.js";
import { button, el, field, fill, select, table } from "./dom.js";
import { MINUTE, localTime } from "./format.js";
import { stateOf, usesOf } from "./gantt/describe.js";
import { dayAround, daysBetween } from "./gantt/load.js";
import { GanttModel, within } from "./gantt/model.js";
import { loadedView } from "./loaded-view.js";
import { RequestFacts } from "./schedule/facts.js";
import { fullName } from "./schedule/state.js";

const MOST_DAYS = 370;
const MOST_DETAILS = 2;

/** The operations that a machine works on, or is set up for, in a stretch of time. Finished ones are left out. */
function workOf(model, lane, { start, end }) {
  const operations = within(lane.pieces, start, end).map(({ bar }) => bar.order.operations[bar.step]);
  return [...new Set(operations)].filter((bar) => bar.end > model.now);
}

function columnsFor(model, work, day) {
  const { clock } = model;
  const time = (ms) =>
    clock.hasDates && clock.unit !== "seconds" ? exactly(Math.floor(ms / MINUTE) * MINUTE) : exactly(ms);
  const exactly = (ms) => (day.label && ms >= day.start && ms < day.end ? timeOfDay(clock.wall(ms)) : clock.moment(ms));
  const note = (bar) => [stateOf(bar, model), bar.order.hasOwnDeadline && "Must ship", bar.order.isLate && "Late"];
  const next = ({ order, step }) => order.operations[step + 1]?.lane.label ?? "–";
  const details = ({ order }) =>
    order.details
      .slice(0, MOST_DETAILS)
      .map(([, value]) => value)
      .join(" · ");
  const ifAny = (title, cell) => work.some(cell) && { title, cell };
  return [
    { title: el("span.unseen", "Done"), kind: "tick", cell: () => el("span") },
    { title: "Order", kind: "text", cell: (bar) => [el("strong", bar.order.id), el("div.hint", details(bar))] },
    ifAny("Step", (bar) => bar.stepName),
    ifAny("Family", (bar) => bar.order.family),
    ifAny("Uses", usesOf),
    ifAny("Set-up", (bar) => bar.begin < bar.start && time(bar.begin)),
    { title: "Start", cell: (bar) => time(bar.start) },
    { title: "End", cell: (bar) => time(bar.end) },
    { title: "Next", cell: next },
    ifAny("Due", ({ order }) => order.due !== null && clock.deadline(order.due).replace(", end of day", "")),
    ifAny("Note", (bar) => note(bar).filter(Boolean).join(", ")),
  ].filter(Boolean);
}

function sheet(schedule, model, lane, day) {
  const work = workOf(model, lane, day);
  if (work.length === 0) return null;
  const overtime = within(lane.overtime, day.start, day.end).map(({ start, end }) => model.clock.span(start, end));
  const machine = el("h2", lane.label, !lane.label.startsWith(lane.stage) && el("span.muted", ` ${lane.stage}`));
  return el(
    "section.card.dispatch-sheet",
    { "aria-label": lane.label },
    el("header", machine, el("strong", day.label ?? "Whole plan")),
    el("p.hint", `${fullName(schedule)} · made ${localTime(schedule.created_at)}`),
    overtime.length > 0 && el("p", `Overtime: ${overtime.join("; ")}`),
    table(`Work of ${lane.label}`, columnsFor(model, work, day), work),
  );
}

/** The days that have work, and last the whole plan. */
function periodsOf(model, machines) {
  const { clock } = model;
  const whole = { start: -Infinity, end: Infinity };
  if (!clock.hasDates) return [whole];
  const first = dayAround(clock, model.now);
  const days = daysBetween(
    clock,
    first.start,
    Math.min(model.end, first.start + MOST_DAYS * (first.end - first.start)),
  );
  const hasWork = (day) => machines.some((lane) => workOf(model, lane, day).length > 0);
  const named = (day) => ({
    ...day,
    label: `${clock.day(day.start).split(" ", 3).join(" ")} ${clock.date(day.start).slice(0, 4)}`,
  });
  return [...days.filter(hasWork).map(named), whole];
}

export function dispatchView(id, signal) {
  return loadedView(async () => {
    const get = (part) => getJson(`${schedulePath(id)}/${part}`, signal);
    const [schedule, request, gantt] = await Promise.all(["status", "request", "gantt"].map(get));
    const facts = new RequestFacts(request);
    const model = new GanttModel(gantt, new PlantClock(gantt.time_unit, gantt.start, facts.timezone), facts);
    const machines = model.stages.flatMap((stage) => stage.machines);
    const periods = periodsOf(model, machines);
    const sheets = el("div.stack.sheets");
    const render = () => {
      const lanes = machines.filter((lane) => [lane.stage, ""].includes(stage.value));
      const filled = lanes.map((lane) => sheet(schedule, model, lane, periods[period.value])).filter(Boolean);
      fill(sheets, filled.length > 0 ? filled : el("p.empty", "There is no work here."));
    };
    const today = periods.findIndex(({ end }) => end > model.asOf());
    const period = select(
      periods.map(({ label }, index) => [index, label ?? "Whole plan"]),
      today,
      { onchange: render },
    );
    const stage = select([["", "All stages"], ...model.stages.map(({ label }) => [label, label])], "", {
      onchange: render,
    });
    const back = el(
      "p.subtitle",
      el("a", { href: `#/${schedulePath(id)}` }, fullName(schedule)),
      "Each machine prints on a page of its own.",
    );
    const print = button("Print", () => window.print(), { kind: "primary" });
    render();
    const controls = el("div.actions.inline-fields", field("Day", period), field("Stage", stage), print);
    return [el("div.page-head", el("div", el("h1", "Dispatch list"), back), controls), sheets];
  });
}
