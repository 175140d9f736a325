// Arranges the service's Gantt data for drawing and look-up: lanes from the top down, each sorted by time.

import { MINUTE, folded } from "../format.js";
import { riskOf } from "../risk/chance.js";
import { joinBatches, leadOf, membersOf } from "./batches.js";
import { lanesByMachine, lanesByPerson } from "./lanes.js";
import { byStart, firstPassing, within, workedPieces } from "./stretches.js";

const PAUSE_LINE_REACH = 3;

/** How long a beginning such as "WO-" all ids share. Digits are not counted, so that no number is ever cut. */
function sharedPrefixLength(ids) {
  const [prefix] = /^\D*/.exec(ids[0] ?? "");
  return ids.every((id) => id.length > prefix.length && id.startsWith(prefix)) ? prefix.length : 0;
}

export class GanttModel {
  /** `facts` is the schedule's RequestFacts, and `createdAt` its timestamp. */
  constructor(gantt, clock, facts, createdAt) {
    Object.assign(this, { clock, facts, createdAt });
    this.lanesBy = { machine: lanesByMachine(gantt, clock) };
    this.showRowsBy("machine");
    this.resources = new Map(this.lanes.filter(({ use }) => use).map((lane) => [lane.label, lane]));
    this.stages = this.lanes.filter((lane) => lane.machines);
    this.now = clock.ms(gantt.now);
    this.frozenUntil = gantt.freeze_until > gantt.now ? clock.ms(gantt.freeze_until) : null;
    this.pinned = [];
    this.orders = new Map();
    this.kinds = new Set(this.frozenUntil === null ? [] : ["frozen"]);
    /** Where the service stopped listing closed time, if there was too much of it. */
    this.closedUntil = gantt.closed_until === undefined ? null : clock.ms(gantt.closed_until);
    this.start = Infinity;
    this.end = -Infinity;
    const machines = new Map(this.stages.flatMap((stage) => stage.machines).map((lane) => [lane.id, lane]));
    const bars = new Map(gantt.bars.map((bar) => [bar.id, this.add(bar, machines.get(bar.row), facts)]));
    if (this.orders.size === 0) [this.start, this.end] = [0, clock.ms(1)];
    const prefixLength = sharedPrefixLength([...this.orders.keys()]);
    for (const order of this.orders.values()) {
      order.operations.sort((a, b) => a.step - b.step);
      order.shortId = order.id.slice(prefixLength);
      for (const part of order.parts) this.orders.get(part)?.assemblies.push(order);
    }
    joinBatches(gantt.batches ?? [], this.orders);
    if (gantt.batches?.length > 0) this.kinds.add("batch");
    for (const lane of machines.values()) this.arrange(lane);
    for (const { name, tasks } of gantt.resources) {
      this.resources.get(name).tasks = tasks.map(({ bar, start, end, units, setup_only: isSetupOnly }) => ({
        ...{ bar: leadOf(bars.get(bar)), start: clock.ms(start), end: clock.ms(end), units, isSetupOnly },
      }));
    }
    this.addStops(machines);
  }

  /** `by` is machine or person. */
  showRowsBy(by) {
    this.lanesBy[by] ??= lanesByPerson([...this.resources.values()]);
    Object.assign(this, { rowsBy: by, lanes: this.lanesBy[by] });
    this.height = this.lanes.reduce((sum, lane) => sum + lane.height, 0);
  }

  /** The bars that show an order's operations in the rows on show, by time. */
  barsOf(order) {
    if (this.rowsBy === "machine") return order.operations;
    const near = (lane) => order.operations.flatMap(({ begin, end }) => within(lane.bars ?? [], begin, end));
    const isOwn = ({ source }) => membersOf(leadOf(source)).some((bar) => bar.order === order);
    return [...new Set(this.lanes.flatMap(near))].filter(isOwn).sort(byStart);
  }

  arrange(lane) {
    lane.bars = lane.bars.filter((bar) => membersOf(bar)[0] === bar).sort(byStart);
    lane.closed.sort(byStart);
    lane.overtime.sort(byStart);
    lane.isRetired = this.facts.isRetired(lane);
    for (const bar of lane.bars) {
      const members = membersOf(leadOf(bar));
      const isSetup = bar.kind === "setup";
      // An operation takes up its machine from the start of its set-up.
      if (isSetup) for (const member of members) Object.assign(member, { setup: bar, begin: bar.start });
      const held = members.flatMap((member) => Object.keys({ ...member.uses, ...(isSetup && member.setup_uses) }));
      const holders = [lane, ...held.flatMap((name) => this.resources.get(name) ?? [])];
      // Fixed work is a fact: if it starts or ends in closed time, the calendar was not kept to.
      const isOpenAt = (time, { closed }) => within(closed, time, time + 1).length === 0;
      bar.pausesWith = holders.filter(
        (each) => !bar.isFixed || (isOpenAt(bar.start, each) && isOpenAt(bar.end - 1, each)),
      );
    }
    lane.pieces = lane.bars.flatMap((bar) => workedPieces(bar, bar.pausesWith));
  }

  /** Breakdowns, holidays and removed machines, which would otherwise look like a night or like idle time. */
  addStops(machines) {
    this.periods = this.facts.periods(this.clock, this.stages, this.resources);
    for (const period of this.periods.filter(({ list }) => list === "downtime")) {
      const { lanes, start, end } = period;
      if (end <= this.start || start >= this.end) continue;
      for (const lane of lanes) lane.stops.push({ kind: "down", lane, start, end, period });
      this.kinds.add("down");
    }
    for (const lane of machines.values()) {
      if (!lane.isRetired) continue;
      lane.stops.push({
        kind: "removed",
        lane,
        start: Math.max(lane.bars.at(-1)?.end ?? this.now, this.start),
        end: this.end,
      });
      this.kinds.add("removed");
    }
  }

  add({ kind, job, step, start, end, due_date: due, tardy, ...marks }, lane, facts) {
    const bar = { kind, lane, start: this.clock.ms(start), end: this.clock.ms(end) };
    this.kinds.add(kind);
    if (job === null) {
      lane[kind]?.push(bar);
      return bar;
    }
    if (!this.orders.has(job))
      this.orders.set(job, { id: job, operations: [], assemblies: [], deadline: null, ...facts.job(job) });
    Object.assign(bar, { order: this.orders.get(job), step, isFixed: marks.fixed === true });
    if (kind === "operation") {
      bar.order.operations.push(bar);
      Object.assign(bar.order, { isLate: tardy, due: due === null ? null : this.clock.ms(due) });
      const { step_name: stepName, frozen: isFrozen, pin, uses, setup_uses, assigned, consumes } = marks;
      Object.assign(bar, { begin: bar.start, stepName, isFrozen, pin, uses, setup_uses, assigned, consumes });
      Object.assign(bar, facts.rulesOf(job, step, lane));
      if (bar.pin) this.pinned.push(bar);
      if (bar.pin) this.kinds.add("pin");
      if (bar.isFixed && bar.end <= this.now) this.kinds.add("done");
    }
    this.start = Math.min(this.start, bar.start);
    this.end = Math.max(this.end, bar.end);
    lane.bars.push(bar);
    return bar;
  }

  /** What only the result's `jobs` say. */
  addOutcomes(jobs) {
    for (const job of jobs) {
      const { id, deadline = null, missed_deadline: missesDeadline, why_late: whyLate } = job;
      const order = this.orders.get(id);
      if (!order) continue;
      Object.assign(order, { deadline: deadline === null ? null : this.clock.ms(deadline), missesDeadline, whyLate });
      if (Object.assign(order, riskOf(job, this.clock)).isAtRisk) this.kinds.add("at-risk");
    }
  }

  /** `moved` is from a comparison with the plan before. */
  addMoves(moved) {
    for (const { job, step, before } of moved) {
      const bar = this.orders.get(job)?.operations[step];
      if (bar) bar.movedFrom = before;
    }
    if (moved.length > 0) this.kinds.add("moved");
  }

  /** This very moment, or null in a plan without dates. */
  present() {
    return this.clock.hasDates ? Date.now() - this.clock.origin : null;
  }

  /** The earliest that new work can start: the next full minute, or the plan's own present if that is later. */
  presentOrLater() {
    if (!this.clock.hasDates) return this.now;
    return Math.max(Math.ceil(Date.now() / MINUTE) * MINUTE - this.clock.origin, this.now);
  }

  /** When a change is taken to happen: at present, unless the plan is a study of days that were over when it was made. */
  asOf() {
    const isStudy =
      this.now < this.end && Math.min(Date.parse(this.createdAt), Date.now()) - this.clock.origin >= this.end;
    return isStudy ? this.now : this.presentOrLater();
  }

  /** By how much an operation starts after the longest wait of its step before, or 0. Once it is fixed, that is past. */
  overWait({ order, step, start, isFixed }) {
    const before = order.operations[step - 1];
    return isFixed || !before || before.maxWait === null ? 0 : Math.max(start - before.end - before.maxWait, 0);
  }

  hasBegun(bar) {
    return bar.isFixed || bar.begin < this.asOf();
  }

  /** The machines that an operation may be moved to. */
  lanesFor({ lane, order, step }) {
    const { machines } = this.stages.find(({ label }) => label === lane.stage);
    const named = order.machinesAt(step);
    return machines.filter((other) => other === lane || (!other.isRetired && (named?.includes(other.label) ?? true)));
  }

  lanesBetween(top, bottom) {
    return this.lanes.slice(
      firstPassing(this.lanes, (lane) => lane.top + lane.height > top),
      firstPassing(this.lanes, (lane) => lane.top > bottom),
    );
  }

  /** The bar under a point. `reach` in milliseconds lets a finger hit a thin one. */
  barAt(time, y, reach) {
    const [lane] = this.lanesBetween(y, y);
    if (!lane || lane.isStage) return null;
    const at = (items) => within(items, time, time + 1)[0] ?? within(items, time - reach, time + reach)[0];
    const piece = at(lane.pieces);
    const isOnPauseLine = Math.abs(y - lane.top - lane.height / 2) <= PAUSE_LINE_REACH;
    const [paused] = isOnPauseLine ? within(lane.bars, time, time + 1) : [];
    const stop = lane.stops.findLast(({ start, end }) => start <= time && time < end);
    return (
      at(lane.use ?? []) ??
      piece?.bar ??
      paused ??
      stop ??
      within(lane.closed, time, time + 1)[0] ??
      within(lane.overtime, time, time + 1)[0] ??
      null
    );
  }

  /** Orders whose id, family or metadata holds the text: an exact id first, then by time. */
  search(text) {
    const wanted = folded(text);
    const rank = (order) => (folded(order.id) === wanted ? 0 : 1);
    return [...this.orders.values()]
      .filter((order) => order.searchText.includes(wanted))
      .sort((a, b) => rank(a) - rank(b) || a.operations[0].start - b.operations[0].start);
  }
}
