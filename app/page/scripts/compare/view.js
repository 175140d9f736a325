// Two schedules side by side: their figures, the orders whose fate differs, and the operations that moved.

import { comparisonPath, getJson, schedulePath } from "../api.js";
import { PlantClock } from "../clock.js";
import { el } from "../dom.js";
import { duration, localTime, number } from "../format.js";
import { loadedView } from "../loaded-view.js";
import { pagedTable } from "../paged-table.js";
import { fullName } from "../schedule/state.js";
import { figuresTable } from "./figures.js";

async function loadSide(id, signal) {
  const [status, gantt, shop] = await Promise.all(
    ["status", "gantt", "shop"].map((part) => getJson(`${schedulePath(id)}/${part}`, signal)),
  );
  return { ...status, clock: new PlantClock(gantt.time_unit, gantt.start, shop.timezone) };
}

function listCard(title, columns, rows) {
  const heading = el("h2", `${title} `, el("span.muted", number(rows.length)));
  return rows.length > 0 && el("section.card", { "aria-label": title }, heading, pagedTable(title, columns, rows));
}

function outcome(job, { clock }) {
  if (!job) return "–";
  const late = job.tardy && el("span.badge.bad", `${duration(clock.ms(job.tardiness))} late`);
  return [clock.moment(clock.ms(job.completion)), " ", late];
}

function orderCards(comparison, before, after) {
  const due = (order) => {
    const [{ due_date: time }, { clock }] = order.after ? [order.after, after] : [order.before, before];
    return time === null ? "–" : clock.deadline(clock.ms(time));
  };
  const columns = [
    { title: "Order", kind: "id", cell: ({ id }) => id },
    { title: "Due", cell: due },
    { title: "Ended before", cell: (order) => outcome(order.before, before) },
    { title: "Ends now", cell: (order) => outcome(order.after, after) },
  ];
  const titles = {
    became_late: "Became late",
    became_on_time: "Back on time",
    added: "Added",
    removed: "No longer in the plan",
  };
  return Object.entries(titles).map(([list, title]) => listCard(title, columns, comparison[list]));
}

function movesCard({ moved }, before, after) {
  const place = ({ machine, start }, { clock }) => `${machine}, ${clock.moment(clock.ms(start))}`;
  const columns = [
    { title: "Order", kind: "id", cell: ({ job }) => job },
    { title: "Stage", cell: ({ stage }) => stage },
    { title: "From", cell: (move) => place(move.before, before) },
    { title: "To", cell: (move) => place(move.after, after) },
  ];
  return listCard(
    "Operations that moved",
    columns,
    moved.toSorted((a, b) => a.after.start - b.after.start),
  );
}

function about(label, side) {
  const link = el("a", { href: `#/${schedulePath(side.id)}` }, fullName(side));
  return el("div", el("dt", label), el("dd", link, el("div.hint", `created ${localTime(side.created_at)}`)));
}

export function comparisonView(beforeId, afterId, signal) {
  return loadedView(async () => {
    const comparison = await getJson(comparisonPath(beforeId, afterId), signal);
    const [before, after] = await Promise.all([loadSide(beforeId, signal), loadSide(afterId, signal)]);
    const sides = el("dl.sides", about("Before", before), about("After", after));
    const words = el("div.stack", el("h2.headline", el("span.lead", comparison.headline)), sides);
    return [
      el("h1", "Comparison"),
      el("section.card.comparison", { "aria-label": "Both plans" }, words, figuresTable(before, after)),
      el("div.stack.even-columns", orderCards(comparison, before, after), movesCard(comparison, before, after)),
    ];
  });
}
