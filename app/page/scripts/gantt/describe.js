// The words for a bar under the pointer, and for one that is being dragged.

import { el } from "../dom.js";
import { HOUR, duration, number, someOf } from "../format.js";
import { riskBadge, riskFacts } from "../risk/chance.js";
import { fullness, leadOf, loadTitle, membersOf, workName } from "./batches.js";
import { holderFacts, materialsOf } from "./holders.js";
import { percent } from "./load.js";

const MOST_NAMED = 8;

export function verdict(order) {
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

export function orderFacts(order, clock) {
  return [
    order.due !== null && ["Due", clock.deadline(order.due)],
    order.deadline !== null && ["Must ship by", clock.deadline(order.deadline)],
    ...riskFacts(order, clock),
    order.parts.length > 0 && ["Waits for", order.parts.join(", ")],
    order.family !== null && ["Family", order.family],
    order.weight !== 1 && ["Weight", number(order.weight)],
  ];
}

export const stepLabel = ({ lane, stepName }) => (stepName ? `${lane.stage}: ${stepName}` : lane.stage);

/** What holds an operation in its place or is amiss with it, or null. */
export function stateOf(bar, model) {
  const [{ isFixed, isFrozen, pin, start, end }, { now, clock }] = [bar, model];
  if (model.overWait(bar) > 0) return `Waits ${duration(model.overWait(bar))} too long`;
  if (isFixed) return end <= now ? "Done" : start < now ? "Running" : "Fixed";
  if (pin?.missed) return `Missed its pin of ${clock.moment(clock.ms(pin.start))}`;
  if (pin) return "Pinned";
  return isFrozen ? "Frozen" : null;
}

function operationFacts(bar, model) {
  const { order, step, movedFrom } = bar;
  const { clock } = model;
  const state = stateOf(bar, model);
  const next = order.operations[step + 1];
  return [
    ["Step", `${step + 1} of ${order.operations.length}${bar.stepName ? `: ${bar.stepName}` : ""}`],
    bar.batch && ["Holds", fullness(bar.batch)],
    ...holderFacts([bar]),
    bar.consumes && ["Material", materialsOf(bar)],
    next && bar.lots > 1 && !bar.batch && !next.batch && ["Moves on in", `${number(bar.lots)} lots`],
    next && bar.maxWait !== null && ["Longest wait after it", bar.maxWait > 0 ? duration(bar.maxWait) : "No wait"],
    state && ["State", state],
    movedFrom && ["Moved from", `${movedFrom.machine}, ${clock.moment(clock.ms(movedFrom.start))}`],
    ...orderFacts({ ...order, family: bar.family }, clock),
  ];
}

export const batchFacts = (batch) => [
  ["Holds", fullness(batch)],
  batch.family !== null && ["Family", batch.family],
  ...holderFacts(batch.members),
];

function workFacts(bar, model) {
  const members = membersOf(leadOf(bar));
  if (bar.kind === "setup") return holderFacts(members);
  if (members.length === 1) return operationFacts(bar, model);
  const named = (bars) =>
    someOf(
      bars.map(({ order }) => order.id),
      MOST_NAMED,
    );
  const late = members.filter(({ order }) => order.isLate);
  return [["Orders", named(members)], late.length > 0 && ["Late", named(late)], ...batchFacts(bar.batch)];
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
      lane.skills.length > 0 && ["Skills", lane.skills.join(", ")],
    ]),
  ];
}

export function describeBar(bar, model) {
  const { kind, lane, order, start, end } = bar;
  const { clock } = model;
  if (kind === "load") return describeLoad(bar, clock);
  if (kind === "use") return describeUse(bar, clock);
  const members = order ? membersOf(leadOf(bar)) : [];
  const isLoad = members.length > 1;
  const title = {
    closed: lane.use ? "Not at work" : "Closed",
    overtime: "Overtime",
    down: bar.period?.title,
    removed: "Removed",
    setup: `Set-up for ${isLoad ? "a load" : order?.id}`,
    operation: isLoad ? loadTitle(members) : order?.id,
  }[kind];
  return [
    heading(title, kind === "operation" && !isLoad && verdict(order)),
    factList([
      [lane.use ? "Who" : "Machine", lane.label],
      ["When", clock.span(start, end)],
      ["Length", duration(end - start)],
      ...(order ? workFacts(bar, model) : []),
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
      slot.before && ["Before", workName(slot.before)],
      slot.after && ["After", workName(slot.after)],
      slot.joins && ["Joins", workName(slot.joins)],
    ]),
    slot.heldBy && el("p.muted", slot.heldBy),
  ];
}
