// The words for a bar under the pointer and for the chosen order.

import { el, iconButton, table } from "../dom.js";
import { duration, number } from "../format.js";

function verdict(order) {
  if (order.due === null) return el("span.badge.neutral", "No due date");
  if (!order.isLate) return el("span.badge.good", "On time");
  return el("span.badge.bad", `Late by ${duration(order.operations.at(-1).end - order.due)}`);
}

function factList(pairs) {
  return el("dl.facts", pairs.filter(Boolean).map(([name, value]) => el("div", el("dt", name), el("dd", value))));
}

function orderFacts(order, clock) {
  return [
    order.due !== null && ["Due", clock.deadline(order.due)],
    order.family !== null && ["Family", order.family],
    order.weight !== 1 && ["Weight", number(order.weight)],
  ];
}

export function describeBar({ kind, lane, order, start, end, isFixed }, clock) {
  const title = { closed: "Closed", setup: `Set-up for ${order?.id}`, operation: order?.id }[kind];
  return [
    el("div.title", el("strong", title), kind === "operation" && verdict(order)),
    factList([
      ["Machine", lane.label],
      [isFixed ? "Fixed" : "When", clock.span(start, end)],
      ["Length", duration(end - start)],
      ...(kind === "operation" ? orderFacts(order, clock) : []),
    ]),
  ];
}

export function describeOrder(order, clock, reason, onClose) {
  const columns = [
    { title: "Stage", cell: (bar) => bar.lane.stage },
    { title: "Machine", cell: (bar) => bar.lane.label },
    { title: "Starts", cell: (bar) => clock.moment(bar.start) },
    { title: "Ends", cell: (bar) => clock.moment(bar.end) },
  ];
  return [
    el(
      "div.about",
      el("div.title", el("h3", order.id), verdict(order)),
      factList([...orderFacts(order, clock), ...order.details]),
      order.isLate && reason && el("p", reason),
    ),
    table("Route of the chosen order", columns, order.operations),
    iconButton("×", "Close the order's details", onClose),
  ];
}
