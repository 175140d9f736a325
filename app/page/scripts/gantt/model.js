// Arranges the service's Gantt data for drawing and look-up: lanes from the top down, each sorted by time.

import { MINUTE, folded } from "../format.js";
import { riskOf } from "../risk/chance.js";

const STAGE_HEIGHT = 26;
const PAUSE_LINE_REACH = 3;

const byStart = (a, b) => a.start - b.start;

/** The index of the first item that passes `test`, which must fail for a prefix of the list and pass for the rest. */
export function firstPassing(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The items that reach into a stretch of time. They must be sorted and must not overlap. */
export function within(items, from, to) {
  return items.slice(
    firstPassing(items, (item) => item.end > from),
    firstPassing(items, (item) => item.start >= to),
  );
}

/** The stretches in which a bar's machine works on it: it pauses over closed time. */
function workedPieces(bar, closed) {
  const pieces = [];
  let start = bar.start;
  for (const pause of within(closed, bar.start, bar.end)) {
    if (pause.start > start) pieces.push({ start, end: pause.start, bar });
    start = pause.end;
  }
  if (start < bar.end) pieces.push({ start, end: bar.end, bar });
  return pieces;
}

function stackLanes({ rows, resources }, clock) {
  const rowCount = rows.length + resources.length;
  const height = rowCount <= 8 ? 40 : rowCount <= 16 ? 28 : 22;
  const lanes = [];
  const stack = (lane) => {
    lanes.push(Object.assign(lane, { top: lanes.length ? lanes.at(-1).top + lanes.at(-1).height : 0 }));
    return lane;
  };
  const band = (label, more) => stack({ isStage: true, label, height: STAGE_HEIGHT, ...more });
  const line = (label, more) =>
    stack({ label, height, bars: [], pieces: [], closed: [], overtime: [], stops: [], ...more });
  let stage = null;
  for (const row of rows) {
    if (row.stage !== stage?.label) stage = band(row.stage, { machines: [], loads: new Map() });
    stage.machines.push(line(row.machine, { id: row.id, stage: row.stage }));
  }
  if (resources.length > 0) band("Resources");
  for (const { name, capacity, use } of resources) {
    const lane = line(name, { capacity });
    lane.use = use.map(({ start, end, units }) => ({
      kind: "use",
      lane,
      units,
      start: clock.ms(start),
      end: clock.ms(end),
    }));
  }
  return lanes;
}

/** How long a beginning such as "WO-" all ids share. Digits are not counted, so that no number is ever cut. */
function sharedPrefixLength(ids) {
  const [prefix] = /^\D*/.exec(ids[0] ?? "");
  return ids.every((id) => id.length > prefix.length && id.startsWith(prefix)) ? prefix.length : 0;
}

export class GanttModel {
  /** `facts` is the schedule's RequestFacts, and `createdAt` its timestamp. */
  constructor(gantt, clock, facts, createdAt) {
    Object.assign(this, { clock, facts, createdAt });
    this.lanes = stackLanes(gantt, clock);
    this.stages = this.lanes.filter((lane) => lane.machines);
    this.now = clock.ms(gantt.now);
    this.frozenUntil = gantt.freeze_until > gantt.now ? clock.ms(gantt.freeze_until) : null;
    this.pinned = [];
    this.height = this.lanes.reduce((sum, lane) => sum + lane.height, 0);
    this.orders = new Map();
    this.kinds = new Set(this.frozenUntil === null ? [] : ["frozen"]);
    /** Where the service stopped listing closed time, if there was too much of it. */
    this.closedUntil = gantt.closed_until === undefined ? null : clock.ms(gantt.closed_until);
    this.start = Infinity;
    this.end = -Infinity;
    const machines = new Map(this.stages.flatMap((stage) => stage.machines).map((lane) => [lane.id, lane]));
    for (const bar of gantt.bars) this.add(bar, machines.get(bar.row), facts);
    if (this.orders.size === 0) [this.start, this.end] = [0, clock.ms(1)];
    const prefixLength = sharedPrefixLength([...this.orders.keys()]);
    for (const order of this.orders.values()) {
      order.operations.sort(byStart);
      order.shortId = order.id.slice(prefixLength);
      for (const part of order.parts) this.orders.get(part)?.assemblies.push(order);
    }
    for (const lane of machines.values()) {
      lane.bars.sort(byStart);
      lane.closed.sort(byStart);
      lane.overtime.sort(byStart);
      lane.isRetired = facts.isRetired(lane);
      // An operation takes up its machine from the start of its set-up.
      for (const [index, bar] of lane.bars.entries())
        bar.begin = lane.bars[index - 1]?.kind === "setup" ? lane.bars[index - 1].start : bar.start;
      // Fixed work is a fact: if it starts or ends in closed time, the machine did not keep to its calendar.
      const isClosedAt = (time) => within(lane.closed, time, time + 1).length > 0;
      const ignoresHours = (bar) => bar.isFixed && (isClosedAt(bar.start) || isClosedAt(bar.end - 1));
      lane.pieces = lane.bars.flatMap((bar) => workedPieces(bar, ignoresHours(bar) ? [] : lane.closed));
    }
    this.addStops(machines);
  }

  /** Breakdowns, holidays and removed machines, which would otherwise look like a night or like idle time. */
  addStops(machines) {
    this.periods = this.facts.periods(this.clock, this.stages);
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
    if (job === null) return lane[kind]?.push(bar);
    if (!this.orders.has(job))
      this.orders.set(job, { id: job, operations: [], assemblies: [], deadline: null, ...facts.job(job) });
    Object.assign(bar, { order: this.orders.get(job), step, isFixed: marks.fixed === true });
    if (kind === "operation") {
      bar.order.operations.push(bar);
      Object.assign(bar.order, { isLate: tardy, due: due === null ? null : this.clock.ms(due) });
      Object.assign(bar, { stepName: marks.step_name, uses: marks.uses, isFrozen: marks.frozen, pin: marks.pin });
      if (bar.pin) this.pinned.push(bar);
      if (bar.pin) this.kinds.add("pin");
      if (bar.isFixed && bar.end <= this.now) this.kinds.add("done");
    }
    this.start = Math.min(this.start, bar.start);
    this.end = Math.max(this.end, bar.end);
    return lane.bars.push(bar);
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
    if (lane.use) return within(lane.use, time - reach, time + reach)[0] ?? null;
    const piece = within(lane.pieces, time, time + 1)[0] ?? within(lane.pieces, time - reach, time + reach)[0];
    const isOnPauseLine = Math.abs(y - lane.top - lane.height / 2) <= PAUSE_LINE_REACH;
    const [paused] = isOnPauseLine ? within(lane.bars, time, time + 1) : [];
    const stop = lane.stops.findLast(({ start, end }) => start <= time && time < end);
    return (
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
