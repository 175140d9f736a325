// The longest waits, must-ship dates and pins that a plan misses, and the orders that a promise harms.
// They come before any aim, so they stand above the headline.

import { button, el, notice } from "../dom.js";
import { count, duration, number } from "../format.js";

const MOST_NAMED = 6;

function missedNotice(title, items, describe, onChoose) {
  if (items.length === 0) return null;
  const entry = (item) => {
    const [order, words] = describe(item);
    return el(
      "li",
      button(order.id, () => onChoose(order.id), { kind: "link", title: "Show in the chart" }),
      ` ${words}`,
    );
  };
  const unnamed = items.length - MOST_NAMED;
  return notice(
    "error",
    title,
    el("ul.inline", items.slice(0, MOST_NAMED).map(entry), unnamed > 0 && el("li", `and ${number(unnamed)} more`)),
  );
}

export function missedNotices({ overrun, promise }, model, onChoose) {
  const orders = [...model.orders.values()].filter(({ missesDeadline }) => missesDeadline);
  const pins = model.pinned.filter(({ pin }) => pin.missed);
  const waits = [...model.orders.values()].flatMap(({ operations }) =>
    operations.filter((bar) => model.overWait(bar) > 0),
  );
  const tooLong = (bar) => [bar.order, `before ${bar.lane.stage}, by ${duration(model.overWait(bar))}`];
  const are = ({ length }) => (length === 1 ? "is" : "are");
  const byHowMuch = (order) => [order, `by ${duration(order.operations.at(-1).end - order.deadline)}`];
  const where = ({ order, lane, start, pin }) => [
    order,
    `at ${lane.stage}, by ${duration(start - model.clock.ms(pin.start))}`,
  ];
  const inAll =
    pins.length === 0 && orders.length > 1 && overrun ? `, by ${duration(model.clock.ms(overrun))} in all` : "";
  const harmed = (promise?.became_late ?? []).map((id) => model.orders.get(id));
  const howLate = (order) => [order, `by ${duration(order.operations.at(-1).end - order.due)}`];
  return [
    missedNotice(`This promise makes ${count(harmed.length, "order")} late`, harmed, howLate, onChoose),
    missedNotice(`${count(waits.length, "longest wait")} ${are(waits)} passed`, waits, tooLong, onChoose),
    missedNotice(
      `${count(orders.length, "must-ship date")} ${are(orders)} missed${inAll}`,
      orders,
      byHowMuch,
      onChoose,
    ),
    missedNotice(`${count(pins.length, "pin")} ${are(pins)} missed`, pins, where, onChoose),
  ];
}
