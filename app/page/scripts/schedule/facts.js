// What the page needs from a schedule's request, which the result does not repeat.

import { lengthOf } from "../format.js";

const MOST_DETAILS = 8;

const isSet = (value) => (value ?? null) !== null;
const weightOf = (job) => Number(job.weight ?? 1);

/** The machines that a job names for one of its steps, or null if any of the stage's will do. */
function machinesAt({ route, processing_times: times = [] }, step) {
  const isVisit = (time) => time !== null && lengthOf(time) !== 0;
  const time = route ? route[step]?.time : times.filter(isVisit)[step];
  return time && typeof time === "object" ? Object.keys(time) : null;
}

export class RequestFacts {
  constructor(request) {
    this.timezone = request.timezone;
    /** Null until the first chart data, which says where time 0 is. */
    this.clock = null;
    this.now = request.now ?? 0;
    this.timeLimit = Number(request.time_limit_seconds ?? 10);
    this.canSearch = request.algorithm !== "dispatch";
    this.jobCount = request.jobs.length;
    // The summary cannot tell: late orders that all weigh 1 look the same as a list with no weights.
    this.isWeighted = request.jobs.some((job) => weightOf(job) !== 1);
    this.jobs = new Map(request.jobs.map((job) => [String(job.id), job]));
    this.stages = request.stages;
    this.unit = request.time_unit;
    const hasDeadlines = isSet(request.tardiness_limit) || request.jobs.some((job) => isSet(job.deadline));
    /** What narrows the plans that a proof speaks of. */
    this.restraints = [
      hasDeadlines && "must-ship dates",
      request.pinned?.length > 0 && "pins",
      isSet(request.freeze_until) && "frozen hours",
    ].filter(Boolean);
    this.isKept = request.algorithm === "keep";
  }

  /** A chart row's stage and machine, as the request has them. The row's id is "stage.machine". */
  written({ id }) {
    const [stage, machine] = id.split(".");
    return { stage: this.stages[stage], machine: this.stages[stage].machines[machine] ?? {} };
  }

  /** Whether a machine was removed, and stays only for the work that it had begun. */
  isRetired(row) {
    return this.written(row).machine.retired === true;
  }

  /** In milliseconds, for an order that follows another on a machine, or follows none. */
  setupTime(row, before, { family }) {
    const { stage, machine } = this.written(row);
    const { matrix, same_family: same, default: usual } = machine.setup ?? stage.setup ?? {};
    const from = before ? before.family : machine.family;
    const hasFamilies = isSet(from) && isSet(family);
    const listed = hasFamilies ? matrix?.[from]?.[family] : null;
    return lengthOf(listed ?? (hasFamilies && String(from) === String(family) ? same : usual), this.unit) ?? 0;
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
      searchText: [id, job.family, ...details.map(([, value]) => value)].join("\n").toLowerCase(),
    };
  }
}
