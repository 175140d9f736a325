// Arranges the service's Gantt data for drawing and look-up: lanes from the top down, each sorted by time.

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

function stackLanes(rows) {
  const height = rows.length <= 8 ? 40 : rows.length <= 16 ? 28 : 22;
  const lanes = [];
  let top = 0;
  for (const row of rows) {
    if (row.stage !== lanes.at(-1)?.stage) {
      lanes.push({ isStage: true, label: row.stage, stage: row.stage, top, height: STAGE_HEIGHT });
      top += STAGE_HEIGHT;
    }
    lanes.push({ id: row.id, label: row.machine, stage: row.stage, top, height, bars: [], closed: [] });
    top += height;
  }
  return lanes;
}

/** How long a beginning such as "WO-" all ids share. Digits are not counted, so that no number is ever cut. */
function sharedPrefixLength(ids) {
  const [prefix] = /^\D*/.exec(ids[0] ?? "");
  return ids.every((id) => id.length > prefix.length && id.startsWith(prefix)) ? prefix.length : 0;
}

export class GanttModel {
  /** `facts` is the schedule's RequestFacts. */
  constructor(gantt, clock, facts) {
    this.clock = clock;
    this.lanes = stackLanes(gantt.rows);
    this.height = this.lanes.reduce((sum, lane) => sum + lane.height, 0);
    this.orders = new Map();
    this.kinds = new Set();
    /** Where the service stopped listing closed time, if there was too much of it. */
    this.closedUntil = gantt.closed_until === undefined ? null : clock.ms(gantt.closed_until);
    this.start = Infinity;
    this.end = -Infinity;
    const machines = new Map(this.lanes.filter((lane) => !lane.isStage).map((lane) => [lane.id, lane]));
    for (const bar of gantt.bars) this.add(bar, machines.get(bar.row), facts);
    if (this.orders.size === 0) [this.start, this.end] = [0, clock.ms(1)];
    const prefixLength = sharedPrefixLength([...this.orders.keys()]);
    for (const order of this.orders.values()) {
      order.operations.sort(byStart);
      order.shortId = order.id.slice(prefixLength);
    }
    for (const lane of machines.values()) {
      lane.bars.sort(byStart);
      lane.closed.sort(byStart);
      // Fixed work is a fact, and is not held against the calendar.
      lane.pieces = lane.bars.flatMap((bar) => workedPieces(bar, bar.isFixed ? [] : lane.closed));
    }
  }

  add({ kind, job, stage, start, end, due_date: due, tardy }, lane, facts) {
    const bar = { kind, lane, start: this.clock.ms(start), end: this.clock.ms(end) };
    this.kinds.add(kind);
    if (kind === "closed") return lane.closed.push(bar);
    if (!this.orders.has(job)) this.orders.set(job, { id: job, operations: [], ...facts.job(job) });
    bar.order = this.orders.get(job);
    bar.isFixed = facts.isFixed(job, stage);
    if (kind === "operation") {
      bar.order.operations.push(bar);
      Object.assign(bar.order, { isLate: tardy, due: due === null ? null : this.clock.ms(due) });
    }
    this.start = Math.min(this.start, bar.start);
    this.end = Math.max(this.end, bar.end);
    return lane.bars.push(bar);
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
    const piece = within(lane.pieces, time, time + 1)[0] ?? within(lane.pieces, time - reach, time + reach)[0];
    const isOnPauseLine = Math.abs(y - lane.top - lane.height / 2) <= PAUSE_LINE_REACH;
    const [paused] = isOnPauseLine ? within(lane.bars, time, time + 1) : [];
    return piece?.bar ?? paused ?? within(lane.closed, time, time + 1)[0] ?? null;
  }

  /** Orders whose id, family or metadata holds the text: an exact id first, then by time. */
  search(text) {
    const wanted = text.toLowerCase();
    const rank = (order) => (order.id.toLowerCase() === wanted ? 0 : 1);
    return [...this.orders.values()]
      .filter((order) => order.searchText.includes(wanted))
      .sort((a, b) => rank(a) - rank(b) || a.operations[0].start - b.operations[0].start);
  }
}
