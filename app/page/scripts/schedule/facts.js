// What the page needs from a schedule's request, which the result does not repeat.

const MOST_DETAILS = 8;

const operationKey = (job, stage) => JSON.stringify([String(job), stage]);
const weightOf = (job) => Number(job.weight ?? 1);

export class RequestFacts {
  constructor(request) {
    this.timezone = request.timezone;
    this.now = request.now ?? 0;
    this.timeLimit = Number(request.time_limit_seconds ?? 10);
    this.canSearch = request.algorithm !== "dispatch";
    this.jobCount = request.jobs.length;
    // The summary cannot tell: late orders that all weigh 1 look the same as a list with no weights.
    this.isWeighted = request.jobs.some((job) => weightOf(job) !== 1);
    this.jobs = new Map(request.jobs.map((job) => [String(job.id), job]));
    this.fixed = new Set((request.fixed ?? []).map(({ job, stage }) => operationKey(job, stage)));
  }

  isFixed(job, stage) {
    return this.fixed.size > 0 && this.fixed.has(operationKey(job, stage));
  }

  job(id) {
    const job = this.jobs.get(id) ?? {};
    const details = Object.entries(job.metadata ?? {})
      .filter(([, value]) => typeof value !== "object" && value !== "")
      .map(([name, value]) => [name, String(value)]);
    return {
      weight: weightOf(job),
      family: job.family ?? null,
      details: details.slice(0, MOST_DETAILS),
      searchText: [id, job.family, ...details.map(([, value]) => value)].join("\n").toLowerCase(),
    };
  }
}
