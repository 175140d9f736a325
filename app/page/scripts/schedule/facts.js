// What the page needs from a schedule's request, which the result does not repeat.

import { isProtecting } from "../aims/aims.js";
import { folded, lengthOf } from "../format.js";

const MOST_DETAILS = 8;

const isSet = (value) => (value ?? null) !== null;
const weightOf = (job) => Number(job.weight ?? 1);

/** The machines that a job names for one of its steps, or null if any of the stage's will do. */
function machinesAt({ route, processing_times: times = [] }, step) {
  const isVisit = (time) => time !== null && lengthOf(time) !== 0;
  const time = route ? route[step]?.time : times.filter(isVisit)[step];
  return time && typeof time === "object" ? Object.keys(time) : null;
}

function periodTitle(list, { stage, machine = stage, resource }) {
  if (resource) return list === "overtime" ? `Overtime for ${resource}` : `${resource} is away`;
  if (list === "overtime") return machine ? `Overtime on ${machine}` : "Overtime in the whole shop";
  return machine ? `${machine} is down` : "The shop is closed";
}

export class RequestFacts {
  constructor(request) {
    this.request = request;
    this.timezone = request.timezone;
    /** Null until the first chart data, which says where time 0 is. */
    this.clock = null;
    /** That of the schedule that this one came from, once it is known. */
    this.summaryBefore = null;
    this.timeLimit = Number(request.time_limit_seconds ?? 10);
    this.canSearch = request.algorithm !== "dispatch";
    this.jobCount = request.jobs.length;
    // The summary cannot tell: late orders that all weigh 1 look the same as a list with no weights.
    this.isWeighted = request.jobs.some((job) => weightOf(job) !== 1);
    this.jobs = new Map(request.jobs.map((job) => [String(job.id), job]));
    this.stages = request.stages;
    const hasDeadlines = isSet(request.tardiness_limit) || request.jobs.some((job) => isSet(job.deadline));
    const steps = request.jobs.flatMap(({ route }) => route ?? []);
    this.hasBatches = this.stages
      .flatMap((stage) => [stage, stage.machines].flat())
      .some((each) => isSet(each.batch_capacity));
    this.peopleWithShifts = (request.resources ?? []).flatMap(({ name, shifts }) =>
      shifts?.length > 0 ? String(name).trim() : [],
    );
    this.hasMaterials = request.materials?.length > 0;
    /** What narrows the plans that a proof speaks of. */
    this.restraints = [
      [...this.stages, ...steps].some((each) => isSet(each.max_wait)) && "longest waits",
      hasDeadlines && "must-ship dates",
      isProtecting(request.objectives) && "protected orders",
      request.pinned?.length > 0 && "pins",
      isSet(request.freeze_until) && "frozen hours",
    ].filter(Boolean);
    this.isKept = request.algorithm === "keep";
  }

  /** A chart row's stage and machine, as the request has them. The row's id is "stage.machine". */
  written({ id }) {
    const [stage, machine] = id.split(".");
    const written = this.stages[stage].machines[machine];
    return { stage: this.stages[stage], machine: written?.constructor === Object ? written : {} };
  }

  /** What holds for one step of a job at a chart's row. The step's own field replaces its stage's or its job's. */
  rulesOf(id, number, row) {
    const job = this.jobs.get(id) ?? {};
    const [step, { stage }] = [job.route?.[number] ?? {}, this.written(row)];
    const family = step.family ?? job.family;
    return {
      family: isSet(family) ? String(family) : null,
      size: Number(step.size ?? job.size ?? 1),
      lots: Number(step.transfer_lots ?? stage.transfer_lots ?? 1),
      maxWait: lengthOf(step.max_wait ?? stage.max_wait, this.request.time_unit),
    };
  }

  /** The people that a pin names for an operation, if any. */
  pinnedPeople({ order, lane, step }) {
    const isIt = (pin) =>
      String(pin.job) === order.id && String(pin.stage) === lane.stage && Number(pin.step ?? step) === step;
    return this.request.pinned?.find(isIt)?.assigned ?? undefined;
  }

  /** Whether a machine was removed, and stays only for the work that it had begun. */
  isRetired(row) {
    return this.written(row).machine.retired === true;
  }

  /**
   * The downtime and overtime of the shop and of each of the chart's `stages`, machines and `resources`, soonest first.
   * A period's `place` is as a re-plan names it, and its `lanes` are those that it applies to.
   */
  periods(clock, stages, resources) {
    const levels = [
      [this.request, {}, stages.flatMap(({ machines }) => machines)],
      ...stages.flatMap(({ label: stage, machines }, index) => [
        [this.stages[index], { stage }, machines],
        ...machines.map((lane) => [this.written(lane).machine, { stage, machine: lane.label }, [lane]]),
      ]),
      ...[...resources.values()].map((lane, index) => [
        this.request.resources[index],
        { resource: lane.label },
        [lane],
      ]),
    ];
    const periodsOf = ([level, place, lanes]) =>
      ["downtime", "overtime"].flatMap((list) =>
        (level[list] ?? []).map(({ start, end }) => ({
          ...{ list, place, lanes, title: periodTitle(list, place) },
          ...{ start: clock.read(start), end: clock.read(end, { isEnd: true }) },
        })),
      );
    return levels.flatMap(periodsOf).sort((a, b) => a.start - b.start);
  }

  job(id) {
    const job = this.jobs.get(id) ?? {};
    const details = Object.entries(job.metadata ?? {})
      .filter(([, value]) => typeof value !== "object" && value !== "")
      .map(([name, value]) => [name, String(value)]);
    return {
      weight: weightOf(job),
      family: job.family ?? null,
      parts: (job.after ?? []).map(String),
      hasOwnDeadline: isSet(job.deadline),
      machinesAt: (step) => machinesAt(job, step),
      details: details.slice(0, MOST_DETAILS),
      allDetails: new Map(details),
      searchText: folded(
        [id, job.family, ...(job.route ?? []).map(({ family }) => family), ...details.map(([, value]) => value)].join(
          "\n",
        ),
      ),
    };
  }
}
