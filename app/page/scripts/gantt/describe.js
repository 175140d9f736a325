// The words for a bar under the pointer and for the chosen order.

import { waitList } from "../causes/waits.js";
import { button, el, iconButton } from "../dom.js";
import { HOUR, duration, number } from "../format.js";
import { pagedTable } from "../paged-table.js";
import { riskBadge, riskFacts } from "../risk/chance.js";
import { percent } from "./load.js";

const STEPS_SHOWN = 30;

function verdict(order) {
  if (order.missesDeadline)
    return el(
      "span.badge.bad",
      `Misses its must-ship date by ${duration(order.operations.at(-1).end - order.deadline)}`,
    );
  if (order.due === null) return el("span.badge.neutral", "No due date");
  if (order.isAtRisk) return riskBadge(order);
  if (!order.isLate) return el("span.badge.good", "On time");
  return el("span.badge.bad", `Late by ${duration(order.operations.at(-1).end - order.due)}`);
}

export function factList(pairs) {
  return el(
    "dl.facts",
    pairs.filter(Boolean).map(([name, value]) => el("div", el("dt", name), el("dd", value))),
  );
}

function orderFacts(order, clock) {
  return [
    order.due !== null && ["Due", clock.deadline(order.due)],
    order.deadline !== null && ["Must ship by", clock.deadline(order.deadline)],
    ...riskFacts(order, clock),
    order.parts.length > 0 && ["Waits for", order.parts.join(", ")],
    order.family !== null && ["Family", order.family],
    order.weight !== 1 && ["Weight", number(order.weight)],
  ];
}

export const usesOf = ({ uses = {} }) =>
  Object.entries(uses)
    .map(([name, units]) => (units > 1 ? `${number(units)} × ${name}` : name))
    .join(", ");

const stepLabel = ({ lane, stepName }) => (stepName ? `${lane.stage}: ${stepName}` : lane.stage);

/** What holds an operation in its place, or null. */
export function stateOf({ isFixed, isFrozen, pin, start, end }, { now, clock }) {
  if (isFixed) return end <= now ? "Done" : start < now ? "Running" : "Fixed";
  if (pin?.missed) return `Missed its pin of ${clock.moment(clock.ms(pin.start))}`;
  if (pin) return "Pinned";
  return isFrozen ? "Frozen" : null;
}

function operationFacts(bar, model) {
  const { order, step, movedFrom } = bar;
  const { clock } = model;
  const state = stateOf(bar, model);
  return [
    ["Step", `${step + 1} of ${order.operations.length}${bar.stepName ? `: ${bar.stepName}` : ""}`],
    bar.uses && ["Uses", usesOf(bar)],
    state && ["State", state],
    movedFrom && ["Moved from", `${movedFrom.machine}, ${clock.moment(clock.ms(movedFrom.start))}`],
    ...orderFacts(order, clock),
  ];
}

const heading = (title, badge) => el("div.title", el("strong", title), badge);

function describeLoad({ lane, start, share, worked, open }, clock) {
  const hours = (ms) => `${number(Math.round((ms / HOUR) * 10) / 10)} h`;
  return [
    heading(`${lane.label} is ${percent(share)} loaded`),
    factList([
      clock.hasDates && ["Day", clock.day(start)],
      ["Work and set-ups", hours(worked)],
      ["Machines open", hours(open)],
    ]),
  ];
}

function describeUse({ lane, start, end, units }, clock) {
  return [
    heading(lane.label),
    factList([
      ["In use", `${number(units)} of ${number(lane.capacity)}`],
      ["When", clock.span(start, end)],
    ]),
  ];
}

export function describeBar(bar, model) {
  const { kind, lane, order, start, end } = bar;
  const { clock } = model;
  if (kind === "load") return describeLoad(bar, clock);
  if (kind === "use") return describeUse(bar, clock);
  const title = {
    closed: "Closed",
    overtime: "Overtime",
    down: bar.period?.title,
    removed: "Removed",
    setup: `Set-up for ${order?.id}`,
    operation: order?.id,
  }[kind];
  return [
    heading(title, kind === "operation" && verdict(order)),
    factList([
      ["Machine", lane.label],
      ["When", clock.span(start, end)],
      ["Length", duration(end - start)],
      ...(kind === "operation" ? operationFacts(bar, model) : []),
    ]),
  ];
}

/** When an operation would start, as the service has worked it out, and what the planner should know of that. */
export function describeLanding({ model }, landing, place = []) {
  if (!landing) return [factList(place), el("p.muted", "Working out when it starts…")];
  if (landing.refusal) return [factList(place), el("p.caution", landing.refusal)];
  return [
    factList([...place, ["Starts", model.clock.moment(landing.start)], ["Late orders", landing.lateOrders]]),
    landing.cautions.map((caution) => el("p.caution", caution)),
  ];
}

export function describeDrag({ move, slot, landing, isMove }) {
  if (!isMove) return [heading(`${move.bar.order.id} stays where it is`), slot.heldBy && el("p.muted", slot.heldBy)];
  return [
    heading(`Move ${move.bar.order.id}`),
    describeLanding(move, landing, [
      ["To", slot.lane.label],
      slot.before && ["Before", slot.before.order.id],
      slot.after && ["After", slot.after.order.id],
    ]),
    slot.heldBy && el("p.muted", slot.heldBy),
  ];
}

function editButtons(bar, model, edits) {
  const edit = (label, action) =>
    button(label, () => action(bar), {
      kind: "link",
      "aria-label": `${label} step ${bar.step + 1}, ${bar.lane.stage}`,
    });
  const isOpen = !model.hasBegun(bar);
  return [
    isOpen && edit("Move", edits.move),
    isOpen && bar.pin && edit("Unpin", edits.unpin),
    edit("Report", edits.report),
  ];
}

/** `edits` is as for the chart's `allowEdits`. */
export function describeOrder(order, model, edits, onClose) {
  const { clock } = model;
  const { operations } = order;
  const state = (bar) => stateOf(bar, model) ?? (bar.movedFrom && "Moved");
  const columns = [
    { title: "Stage", cell: stepLabel },
    { title: "Machine", cell: (bar) => bar.lane.label },
    { title: "Starts", cell: (bar) => clock.moment(bar.start) },
    { title: "Ends", cell: (bar) => clock.moment(bar.end) },
    operations.some((bar) => bar.uses) && { title: "Uses", cell: usesOf },
    operations.some(state) && { title: "State", cell: state },
    edits && { title: el("span.unseen", "Actions"), kind: "edits", cell: (bar) => editButtons(bar, model, edits) },
  ];
  const isOpen = !operations.at(-1).isFixed;
  return [
    el(
      "div.about",
      el("div.title", el("h3", order.id), verdict(order)),
      factList([...orderFacts(order, clock), ...order.details]),
      order.whyLate && el("p", order.whyLate.message),
      waitList(order, clock),
      edits &&
        el(
          "div.actions",
          isOpen &&
            button(order.hasOwnDeadline ? "Change the must-ship date" : "Must ship", () => edits.mustShip(order)),
          button("Remove the order", () => edits.remove(order)),
        ),
    ),
    pagedTable("Route of the chosen order", columns, operations, { limit: STEPS_SHOWN }),
    iconButton("×", "Close the order's details", onClose),
  ];
}
