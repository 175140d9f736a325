// Moving one operation by hand. The page says only in what order each machine is to work; the service times that plan
// with no search, for the preview and for the trial alike.

import { Refusal, failureNotice } from "../failure.js";
import { count, number, someOf } from "../format.js";
import { workName } from "../gantt/batches.js";
import { within } from "../gantt/stretches.js";
import { handOver, leadersOf, workedLength } from "../gantt/slots.js";
import { ended } from "../schedule/loading.js";
import { explainChange } from "../wording.js";
import { deleteSchedule, pinOf, postReplan } from "./sending.js";

/** How long the pointer must rest before the service is asked. */
const REST_MS = 120;
/** Each further pass lets more of the order's later steps give way. */
const MOST_PASSES = 4;
const MOST_NAMED = 3;

const nameOf = ({ order, step }) => ({ job: order.id, step });

function barNamed(model, { job, step }) {
  const bar = model.orders.get(job)?.operations[step];
  if (!bar) throw new Refusal(`${job} is no longer in the plan as it was.`);
  return bar;
}

/** A move's operation and slot in this plan, which may be later than the one that it was made on. */
function resolved({ model }, change) {
  const bar = barNamed(model, change);
  const now = Math.max(change.now, model.now);
  const lane = model.lanesFor(bar).find(({ label }) => label === change.machine);
  const [before, after, joins] = [change.before, change.after, change.joins].map(
    (name) => name && barNamed(model, name),
  );
  const begun = [bar, before, joins].find((each) => each?.isFixed || each?.begin < now);
  if (begun) throw new Refusal(`${begun.order.id} has begun at ${begun.lane.stage} by now.`);
  if (!lane) throw new Refusal(`${change.machine} can no longer run ${bar.order.id}.`);
  const neighbour = before ?? after ?? joins;
  if (neighbour && neighbour.lane !== lane) throw new Refusal(`${neighbour.order.id} is no longer on ${lane.label}.`);
  return { bar, lane, before, after, joins, now, from: neighbour ? null : Math.max(change.from, now) };
}

/** All that waits for an operation, along its route and in assemblies, each behind what it waits for. */
function followersOf(bar) {
  const orders = new Set([bar.order]);
  for (const order of orders) for (const assembly of order.assemblies) orders.add(assembly);
  const operations = [...orders].flatMap((order) => order.operations.slice(order === bar.order ? bar.step + 1 : 0));
  return operations.filter(({ isFixed }) => !isFixed).sort((a, b) => a.start - b.start);
}

/**
 * The turns of the moved operation and of its followers. A turn is a time that only says where in its machine's order
 * an operation goes. A follower that is not ready by its old turn gives way, or its machine would stand idle for it.
 */
function turnsFor(model, { bar, before, after, joins, from }, places) {
  // Operations that have one turn make one load.
  const turn = before ? before.start - 1 : after ? after.end - 1 : (joins?.start ?? from);
  const turns = new Map([[bar, turn]]);
  const ends = new Map([[bar, Math.max(places?.get(bar).end ?? turn + workedLength(bar), turn + 1)]]);
  const readyAfter = (leader, follower) => {
    if (!ends.has(leader)) return -Infinity;
    const start = Math.max(places?.get(leader).start ?? -Infinity, turns.get(leader));
    return Math.round(handOver(leader, follower, { start, end: ends.get(leader) }));
  };
  for (const follower of followersOf(bar)) {
    const ready = Math.max(...leadersOf(model, follower).map((leader) => readyAfter(leader, follower)));
    if (ready <= follower.start) continue;
    turns.set(follower, ready);
    ends.set(follower, Math.max(places?.get(follower).end ?? 0, ready + workedLength(follower)));
  }
  return turns;
}

const passesOtherWork = (bar, from, to) =>
  within(bar.lane.bars, from, to + 1).some(
    (other) => other !== bar && other.kind === "operation" && other.start > from,
  );

/** Each operation's `{start, end, machine, assigned}` in a schedule that was made from the chart's. */
function placesIn(model, { operations }) {
  const { clock } = model;
  const place = ({ start, end, machine, assigned }) => ({
    start: clock.ms(start),
    end: clock.ms(end),
    machine,
    assigned,
  });
  return new Map(operations.map((each) => [model.orders.get(each.job)?.operations[each.step], place(each)]));
}

/**
 * `starts` gives operations their turns, `holdsAt(bar)` a pinned one the time that it must wait for, if any, and
 * `peopleOf(bar)` who is to do one, where that is not left to the service.
 */
async function keep(plan, move, starts, holdsAt, peopleOf) {
  const { clock, pinned } = plan.model;
  const machineOf = (bar) => (bar === move.bar ? move.lane : bar.lane).label;
  const previous = [...starts].map(([bar, start]) =>
    pinOf(bar, { machine: machineOf(bar), start: clock.inUnits(start), assigned: peopleOf(bar) }),
  );
  const pin = (bar) => {
    const time = bar === move.bar || bar.pin.start !== null ? holdsAt(bar) : null;
    const assigned = plan.facts.pinnedPeople(bar);
    const machine =
      bar === move.bar || bar.pin.machine !== null || (time === null && !assigned) ? machineOf(bar) : null;
    return pinOf(bar, { machine, start: time === null ? null : clock.inUnits(time), assigned });
  };
  const pins = [...pinned.filter((bar) => bar !== move.bar && bar.begin >= move.now), move.bar].map(pin);
  const body = { now: clock.inUnits(move.now), previous, pinned: pins, algorithm: "keep" };
  return ended(await postReplan(plan, { body }, { wait: 30 }));
}

const some = (bars) => someOf([...new Set(bars.map(({ order }) => order.id))], MOST_NAMED);

/** Whatever is not as the planner may have meant it. */
function cautionsOf(model, { bar, before, after, joins, from }, places) {
  const { start } = places.get(bar);
  const shifts = (other) => other && other !== bar && places.get(other).start !== other.start;
  const frozen = [...places.keys()].filter((other) => shifts(other) && other.isFrozen);
  const pushed = model.pinned.filter((other) => shifts(other) && other.pin.start !== null);
  const isMisplaced = (before && start > places.get(before).start) || (after && start < places.get(after).start);
  const touchesFreeze = model.frozenUntil !== null && (bar.isFrozen || start < model.frozenUntil);
  const overWait = (each) => {
    const leader = each?.order.operations[each.step - 1];
    if (!leader || leader.maxWait === null || each.isFixed) return 0;
    return places.get(each).start - places.get(leader).end - leader.maxWait;
  };
  const spoilt = [...places.keys()].filter((each) => overWait(each) > 0 && overWait(each) > model.overWait(each));
  const shifted = frozen.length > 0 ? `, and shifts ${count(frozen.length, "frozen operation")}` : "";
  return [
    from !== null &&
      start > from &&
      `It cannot start at ${model.clock.moment(from)}: the machine is closed or busy then, or the order or what it needs is not there yet.`,
    isMisplaced &&
      `It cannot run ${before ? "before" : "after"} ${workName(before ?? after)}: other work waits for it.`,
    joins && start !== places.get(joins).start && `It cannot join ${workName(joins)}, and runs by itself.`,
    spoilt.length > 0 && `It makes ${some(spoilt)} wait for longer than is allowed.`,
    (touchesFreeze || shifted) &&
      `This changes the hours that are frozen until ${model.clock.moment(model.frozenUntil)}${shifted}.`,
    pushed.length > 0 && `It shifts the pinned work of ${some(pushed)}, which is then pinned at its new time.`,
  ].filter(Boolean);
}

async function workOut(plan, move) {
  const { model } = plan;
  let turns = turnsFor(model, move);
  for (let pass = 1; ; pass += 1) {
    const holdsAt = (bar) => (bar === move.bar ? move.from : turns.has(bar) ? null : bar.start);
    const tried = await keep(plan, move, turns, holdsAt, (bar) => (bar === move.bar ? undefined : bar.assigned));
    await deleteSchedule(tried.id);
    const places = placesIn(model, tried);
    const better = turnsFor(model, move, places);
    const isHoldingUp = ([bar, turn]) => bar !== move.bar && passesOtherWork(bar, turns.get(bar) ?? bar.start, turn);
    if (pass === MOST_PASSES || ![...better].some(isHoldingUp)) {
      const [was, is] = [plan.schedule, tried].map(({ summary }) => number(summary.tardy_jobs));
      const lateOrders = was === is ? `${is}, as before` : `${is}, instead of ${was}`;
      return { ...places.get(move.bar), places, lateOrders, cautions: cautionsOf(model, move, places) };
    }
    turns = better;
  }
}

/** The last move that was worked out for each plan, so that the trial is made from the very answer that was shown. */
const latest = new WeakMap();

function landingOf(plan, change) {
  const key = JSON.stringify(change);
  if (latest.get(plan)?.key !== key) {
    const landing = workOut(plan, resolved(plan, change));
    latest.set(plan, { key, landing });
    landing.catch(() => latest.delete(plan));
  }
  return latest.get(plan).landing;
}

/** Resolves to the trial, with `remarks` for the planner. Each pin is at its real start, or it would count as missed. */
export async function postMove(plan, change) {
  const { model } = plan;
  const move = resolved(plan, change);
  const { places, start } = await landingOf(plan, change);
  const hasShifted = ([bar, place]) => bar === move.bar || (bar && bar.begin >= move.now && place.start !== bar.start);
  const starts = new Map([...places].filter(hasShifted).map(([bar, place]) => [bar, place.start]));
  const trial = await keep(
    plan,
    move,
    starts,
    (bar) => places.get(bar).start,
    (bar) => places.get(bar).assigned,
  );
  const final = placesIn(model, trial);
  const landed = final.get(move.bar).start;
  const surprise =
    landed !== start &&
    `It starts at ${model.clock.moment(landed)}, not as the preview showed: it has to wait for other work.`;
  return { ...trial, remarks: [surprise, ...cautionsOf(model, move, final)].filter(Boolean) };
}

/** An operation that is being moved, by a drag or in a dialog. */
export class Move {
  asking = Promise.resolve();

  constructor(plan, bar) {
    Object.assign(this, { plan, bar, model: plan.model, now: plan.model.asOf() });
  }

  change({ lane, before, after, joins, from }) {
    const place = {
      before: before && nameOf(before),
      after: after && nameOf(after),
      joins: joins && nameOf(joins),
      from,
    };
    return { kind: "move", ...nameOf(this.bar), machine: lane.label, now: this.now, ...place };
  }

  /** Calls `show(null)`, and later `show(landing)` unless the slot has changed by then. One question is asked at a time. */
  watch(slot, show) {
    const change = this.change(slot);
    if (JSON.stringify(change) === JSON.stringify(this.watched)) return;
    this.stopWatching();
    this.watched = change;
    show(null);
    const ask = async () => {
      if (this.watched !== change) return;
      const landing = await this.preview(change);
      if (this.watched === change) show(landing);
    };
    this.timer = setTimeout(() => {
      this.asking = this.asking.then(ask);
    }, REST_MS);
  }

  async preview(change) {
    try {
      return await landingOf(this.plan, change);
    } catch (error) {
      const [fault] = error.errors ?? [];
      return { refusal: fault ? explainChange(fault) : failureNotice(error).firstChild.textContent };
    }
  }

  stopWatching() {
    clearTimeout(this.timer);
    this.watched = null;
  }
}
