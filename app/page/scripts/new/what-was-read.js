// The first orders of a request as a table, so that a misread date or number is seen before solving.

import { dayName, timeOfDay } from "../clock.js";
import { el, table } from "../dom.js";
import { UNIT_SYMBOL, count, number } from "../format.js";
import { materialsOf } from "../gantt/holders.js";

const ROWS_SHOWN = 8;
const MOST_STAGE_COLUMNS = 12;

/** The month is spelled out, since that is what shows a day and a month taken for each other. */
function timestamp(text, isDeadline) {
  const [, date, time, offset] = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(.*))?$/.exec(text) ?? [];
  const wall = new Date(`${date}T${time ?? "00:00"}Z`);
  if (!date || Number.isNaN(wall.getTime())) return text;
  const day = `${dayName(wall)} ${wall.getUTCFullYear()}`;
  if (!time) return isDeadline ? `${day}, end of day` : day;
  return `${day}, ${timeOfDay(wall)}${offset ? ` UTC${offset.replace("Z", "")}` : ""}`;
}

export function describeRequest(request, notes) {
  const unit = UNIT_SYMBOL[request.time_unit ?? "minutes"];
  const time = (value, isDeadline) => {
    if (value === null || value === undefined) return "–";
    if (typeof value === "number") return `${number(value)} ${unit}`;
    if (typeof value === "string") return timestamp(value, isDeadline);
    return Object.entries(value).map(([machine, length]) => `${machine}: ${time(length)}`).join(", ");
  };
  const isUsed = (name) => request.jobs.some((job) => (job[name] ?? null) !== null);
  const timesAt = (job, stage, index) => {
    if (!job.route) return time(job.processing_times[index] || null);
    return job.route.filter((step) => String(step.stage) === stage).map((step) => time(step.time)).join(" + ") || "–";
  };
  const stageNames = request.stages.map(({ name }, index) => String(name ?? `Stage ${index + 1}`));
  const hasColumns = stageNames.length <= MOST_STAGE_COLUMNS;
  const stepsOf = (job) =>
    job.route ?? stageNames.map((stage, index) => ({ stage, time: job.processing_times[index] })).filter((step) => step.time);
  const stepText = (step) =>
    [
      `${step.stage}${hasColumns ? "" : ` ${time(step.time)}`}`,
      step.family && `as ${step.family}`,
      step.size && `size ${step.size}`,
      step.consumes && `takes ${materialsOf(step)}`,
      step.transfer_lots && `in ${count(step.transfer_lots, "lot")}`,
      step.transfer_time && `then ${time(step.transfer_time)} wait`,
      (step.max_wait ?? null) !== null && `waits ${time(step.max_wait)} at most`,
    ].filter(Boolean).join(", ");
  const route = (job) => stepsOf(job).map(stepText).join(" → ");
  const tools = (job) => [...new Set(job.route?.flatMap(({ uses }) => (Array.isArray(uses) ? uses : Object.keys(uses ?? {}))))];
  const columns = [
    { title: "Order", kind: "id", cell: (job) => String(job.id) },
    ...(hasColumns ? stageNames : []).map((name, index) => ({ title: name, kind: "number", cell: (job) => timesAt(job, name, index) })),
    (!hasColumns || (isUsed("route") && stageNames.length > 1)) && { title: "Route", cell: route },
    request.jobs.some((job) => tools(job).length > 0) && { title: "Uses", cell: (job) => tools(job).join(", ") || "–" },
    isUsed("after") && { title: "After", cell: (job) => job.after?.join(", ") || "–" },
    isUsed("release_date") && { title: "Release", cell: (job) => time(job.release_date) },
    { title: "Due", cell: (job) => time(job.due_date, true) },
    isUsed("deadline") && { title: "Must ship by", cell: (job) => time(job.deadline, true) },
    isUsed("weight") && { title: "Weight", kind: "number", cell: (job) => String(job.weight ?? 1) },
    isUsed("family") && { title: "Family", cell: (job) => String(job.family ?? "–") },
    isUsed("size") && { title: "Size", kind: "number", cell: (job) => String(job.size ?? 1) },
    isUsed("consumes") && { title: "Material", cell: (job) => materialsOf(job) || "–" },
  ];
  const total = request.jobs.length;
  return [
    table("Orders as read", columns.filter(Boolean), request.jobs.slice(0, ROWS_SHOWN)),
    total > ROWS_SHOWN && el("p.hint", `The first ${ROWS_SHOWN} of ${count(total, "order")}.`),
    notes.length > 0 && el("ul.notes", notes.map((note) => el("li", note))),
  ];
}
