// Two plans' figures side by side.

import { el, table } from "../dom.js";
import { duration, number } from "../format.js";
import { toOneDecimal } from "../risk/chance.js";

const length = (ms) => (ms === 0 ? "0" : duration(ms));

const counted = (title, name) => ({ title, read: ({ summary }) => summary[name], show: number, step: number });
const timed = (title, name) => ({
  title,
  read: ({ summary, clock }) => (summary[name] === undefined ? undefined : clock.ms(summary[name])),
  show: length,
  step: length,
});

const FIGURES = [
  { ...counted("Longest waits passed", "missed_waits"), isRare: true },
  { ...counted("Must-ship dates missed", "missed_deadlines"), isRare: true },
  { ...counted("Pins missed", "missed_pins"), isRare: true },
  { ...timed("Missed by, in all", "overrun"), isRare: true },
  counted("Late orders", "tardy_jobs"),
  { ...counted("Late to expect", "expected_tardy_jobs"), show: toOneDecimal, isRare: true },
  timed("Total lateness", "total_tardiness"),
  timed("Worst lateness", "max_tardiness"),
  { ...timed("Set-up time", "setup_time"), isRare: true },
  {
    title: "Last order ends",
    // The two plans may count from different starts.
    read: ({ summary, clock }) => (clock.origin ?? 0) + clock.ms(summary.makespan),
    show: (instant, { clock }) => clock.moment(instant - (clock.origin ?? 0)),
    step: length,
  },
];

/** Each side is `{summary, clock}`. A figure that an old summary lacks shows as a dash. */
export function figuresTable(before, after) {
  const shown = (side) => (figure) => (figure.read(side) === undefined ? "–" : figure.show(figure.read(side), side));
  const difference = ({ read, step }) => {
    const change = read(after) - read(before);
    if (Number.isNaN(change) || before.clock.hasDates !== after.clock.hasDates) return "–";
    if (change === 0) return el("span.muted", "Same");
    return el(`span.badge.${change < 0 ? "good" : "bad"}`, `${change < 0 ? "−" : "+"}${step(Math.abs(change))}`);
  };
  const columns = [
    { title: el("span.unseen", "Figure"), kind: "id", cell: ({ title }) => title },
    { title: "Before", kind: "number", cell: shown(before) },
    { title: "After", kind: "number", cell: shown(after) },
    { title: "Difference", kind: "number", cell: difference },
  ];
  return table(
    "Figures",
    columns,
    FIGURES.filter(({ isRare, read }) => !isRare || read(before) || read(after)),
  );
}
