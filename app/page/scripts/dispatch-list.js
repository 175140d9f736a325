// The dispatch list for the shop floor: one day, and in print sheets that each belong to one machine.

import { schedulePath } from "./api.js";
import { timeOfDay } from "./clock.js";
import { button, el, field, fill, select, table } from "./dom.js";
import { MINUTE, folded, localTime } from "./format.js";
import { stateOf, usesOf } from "./gantt/describe.js";
import { dayAround, daysBetween } from "./gantt/load.js";
import { within } from "./gantt/stretches.js";
import { loadedView } from "./loaded-view.js";
import { loadPlan } from "./schedule/loading.js";
import { fullName } from "./schedule/state.js";
import { deviceStorage } from "./storage.js";

const MOST_DAYS = 370;
const MOST_DETAILS_OFFERED = 40;
/** As many as fit a sheet of A4 or Letter when each takes two lines. */
const ROWS_ON_A_SHEET = 16;
const USUAL_DETAILS = /^(?:qty|quantity|pieces|pcs|menge|item|part|article|artikel|product)\b/;

/** Of the names of a list's other columns, those that the floor gets: as chosen on this device, or quantity and item. */
export function detailsForTheFloor(names) {
  const choices = new Map(deviceStorage.read("details") ?? []);
  return names.filter((name) => choices.get(name) ?? USUAL_DETAILS.test(folded(name)));
}

/** The operations that a machine works on, or is set up for, in a stretch of time. Finished ones are left out. */
function workOf(model, lane, { start, end }) {
  const operations = within(lane.pieces, start, end).map(({ bar }) => bar.order.operations[bar.step]);
  return [...new Set(operations)].filter((bar) => bar.end > model.now);
}

function nextOf({ order, step }) {
  const next = order.operations[step + 1]?.lane;
  if (!next) return order.assemblies.length > 0 ? `Into ${order.assemblies.map(({ id }) => id).join(", ")}` : "–";
  return next.label.startsWith(next.stage) ? next.label : `${next.stage}: ${next.label}`;
}

function columnsFor(model, work, day, details) {
  const { clock } = model;
  const time = (ms) =>
    clock.hasDates && clock.unit !== "seconds" ? exactly(Math.floor(ms / MINUTE) * MINUTE) : exactly(ms);
  const exactly = (ms) => (day.label && ms >= day.start && ms < day.end ? timeOfDay(clock.wall(ms)) : clock.moment(ms));
  const note = (bar) => [stateOf(bar, model), bar.order.hasOwnDeadline && "Must ship", bar.order.isLate && "Late"];
  const ifAny = (title, cell) => work.some(cell) && { title, cell };
  return [
    { title: el("span.unseen", "Done"), kind: "tick", cell: () => el("span") },
    { title: "Order", cell: (bar) => el("strong", bar.order.id) },
    ...details.map((title) => ({ title, kind: "text", cell: ({ order }) => order.allDetails.get(title) })),
    ifAny("Step", (bar) => bar.stepName),
    ifAny("Family", (bar) => bar.order.family),
    ifAny("Uses", usesOf),
    ifAny("Set-up", (bar) => bar.begin < bar.start && time(bar.begin)),
    { title: "Start", cell: (bar) => time(bar.start) },
    { title: "End", cell: (bar) => time(bar.end) },
    { title: "Next", cell: nextOf },
    ifAny("Due", ({ order }) => order.due !== null && clock.deadline(order.due).replace(", end of day", "")),
    ifAny("Note", (bar) => note(bar).filter(Boolean).join(", ")),
  ].filter(Boolean);
}

/** The list is cut into sheets here, because a browser cannot number the pages of each machine. */
function sheetsOf({ schedule, model }, lane, day, details) {
  const work = workOf(model, lane, day);
  const overtime = within(lane.overtime, day.start, day.end).map(({ start, end }) => model.clock.span(start, end));
  const length = Math.ceil(work.length / ROWS_ON_A_SHEET);
  const made = `${fullName(schedule)} · made ${localTime(schedule.created_at)}`;
  const sheet = (_, index) => {
    const rows = work.slice(index * ROWS_ON_A_SHEET, (index + 1) * ROWS_ON_A_SHEET);
    const columns = columnsFor(model, rows, day, details);
    const machine = el("h2", lane.label, !lane.label.startsWith(lane.stage) && el("span.muted", ` ${lane.stage}`));
    const heading = [
      el("header", machine, el("strong", `${day.label ?? "Whole plan"} · page ${index + 1} of ${length}`)),
      el("p.hint", schedule.trial && el("strong", "A trial, not in force. "), made),
      overtime.length > 0 && el("p", `Overtime: ${overtime.join("; ")}`),
    ];
    const frame = table(`Work of ${lane.label}`, columns, rows);
    // As a row of the table's head, it is printed again if long texts push some rows on to another page.
    frame.querySelector("thead").prepend(el("tr", el("td.heading", { colspan: columns.length }, heading)));
    return el(
      "section.card.dispatch-sheet",
      { "aria-label": index ? `${lane.label}, page ${index + 1}` : lane.label },
      frame,
    );
  };
  return Array.from({ length }, sheet);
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

/** A tick box for each of the order list's other columns. */
function detailChoice(model, onChange) {
  const all = new Set([...model.orders.values()].flatMap(({ allDetails }) => [...allDetails.keys()]));
  const names = [...all].slice(0, MOST_DETAILS_OFFERED);
  const chosen = new Set(detailsForTheFloor(names));
  const box = (name) => {
    const onchange = () => {
      if (!chosen.delete(name)) chosen.add(name);
      deviceStorage.write("details", [...new Map(deviceStorage.read("details") ?? []).set(name, chosen.has(name))]);
      onChange();
    };
    return el("label.check", el("input", { type: "checkbox", checked: chosen.has(name), onchange }), name);
  };
  const element = el(
    "div.actions.inline-fields.details-choice",
    { role: "group", "aria-label": "Also print" },
    el("span.muted", "Also print"),
    names.map(box),
  );
  return { element: names.length > 0 && element, names: () => names.filter((name) => chosen.has(name)) };
}

export function dispatchView(id, signal) {
  return loadedView(async () => {
    const plan = await loadPlan(id, signal);
    const { schedule, model } = plan;
    const machines = model.stages.flatMap((stage) => stage.machines);
    const periods = periodsOf(model, machines);
    const sheets = el("div.stack.sheets");
    const render = () => {
      const lanes = machines.filter((lane) => [lane.stage, ""].includes(stage.value));
      const filled = lanes.flatMap((lane) => sheetsOf(plan, lane, periods[period.value], details.names()));
      fill(sheets, filled.length > 0 ? filled : el("p.empty", "There is no work here."));
    };
    const details = detailChoice(model, render);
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
      "Each machine prints on pages of its own.",
    );
    const print = button("Print", () => window.print(), { kind: "primary" });
    render();
    const controls = el("div.actions.inline-fields", field("Day", period), field("Stage", stage), print);
    return [el("div.page-head", el("div", el("h1", "Dispatch list"), back), controls), details.element, sheets];
  });
}
