// A machine's printed list. The orders of a load stand under one heading.

import { el } from "../dom.js";
import { duration, number } from "../format.js";
import { fullness, leadOf, loadTitle, membersOf } from "../gantt/batches.js";
import { stateOf } from "../gantt/describe.js";
import { HOLDERS, materialsOf } from "../gantt/holders.js";
import { within } from "../gantt/stretches.js";
import { TICK_COLUMN, sheetsOf, timesOn } from "./sheets.js";

/** The operations and loads that a machine works on, or is set up for, in a stretch of time, unless they are finished. */
export function workOf(model, lane, { start, end }) {
  const operations = within(lane.pieces, start, end).map(({ bar }) => leadOf(bar));
  return [...new Set(operations)].filter((bar) => bar.end > model.now);
}

function nextOf({ order, step }) {
  const next = order.operations[step + 1]?.lane;
  if (!next) return order.assemblies.length > 0 ? `Into ${order.assemblies.map(({ id }) => id).join(", ")}` : "–";
  return next.label.startsWith(next.stage) ? next.label : `${next.stage}: ${next.label}`;
}

function notesOn(bar, model) {
  const { order, step, lots, maxWait, batch } = bar;
  const next = order.operations[step + 1];
  return [
    stateOf(bar, model),
    order.hasOwnDeadline && "Must ship",
    order.isLate && "Late",
    next && lots > 1 && !batch && !next.batch && `Send on in ${number(lots)} lots`,
    next && maxWait !== null && (maxWait > 0 ? `Next step within ${duration(maxWait)}` : "Next step at once"),
  ];
}

function columnsFor(model, work, time, details) {
  const ifAny = (title, cell) => work.some(cell) && { title, cell };
  return [
    TICK_COLUMN,
    { title: "Order", cell: (bar) => el("strong", bar.order.id) },
    ...details.map((title) => ({ title, kind: "text", cell: ({ order }) => order.allDetails.get(title) })),
    ifAny("Step", (bar) => bar.stepName),
    ifAny("Family", (bar) => bar.family),
    ifAny("Size", (bar) => bar.batch && number(bar.size)),
    ifAny("Material", materialsOf),
    ...HOLDERS.map(([title, words]) => ifAny(title, (bar) => words(membersOf(bar)))),
    ifAny("Set-up", (bar) => bar.begin < bar.start && time(bar.begin)),
    { title: "Start", cell: (bar) => time(bar.start) },
    { title: "End", cell: (bar) => time(bar.end) },
    { title: "Next", cell: nextOf },
    ifAny("Due", ({ order }) => order.due !== null && model.clock.deadline(order.due).replace(", end of day", "")),
    ifAny("Note", (bar) => notesOn(bar, model).filter(Boolean).join(", ")),
  ];
}

export function machineSheets({ schedule, model }, lane, day, details) {
  const time = timesOn(day, model.clock);
  const overtime = within(lane.overtime, day.start, day.end).map(({ start, end }) => model.clock.span(start, end));
  const title = ({ batch, start, end }) =>
    batch && `${loadTitle(batch.members)} · ${time(start)} – ${time(end)} · ${fullness(batch)}`;
  return sheetsOf(schedule, day, {
    name: lane.label,
    aside: !lane.label.startsWith(lane.stage) && lane.stage,
    notes: [overtime.length > 0 && `Overtime: ${overtime.join("; ")}`],
    groups: workOf(model, lane, day).map((bar) => ({ title: title(bar), rows: membersOf(bar) })),
    columnsFor: (rows) => columnsFor(model, rows, time, details),
  });
}
