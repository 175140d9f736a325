// The controls for a new order: its id, its family and its work, which can be copied from an order in the plan.

import { el, field, fill, setText } from "../dom.js";
import { Refusal } from "../failure.js";
import { UNIT_SYMBOL, count, duration, lengthOf } from "../format.js";
import { STEP_FIELDS, amountFields, stepFields } from "./amounts.js";
import { stepsOf, wholeWork } from "./whole-work.js";

const MOST_SUGGESTIONS = 2000;
/** What belongs to one order, and not to its work. */
const NOT_COPIED = [
  "due_date",
  "deadline",
  "release_date",
  "weight",
  "metadata",
  "committed",
  "kept_on_time",
  "route",
  "processing_times",
];

function suggesting(listId, values) {
  const options = [...values].slice(0, MOST_SUGGESTIONS).map((value) => el("option", { value }));
  return [el("input", { list: listId, autocomplete: "off" }), el("datalist", { id: listId }, options)];
}

const allParts = ({ parts }) => parts.flatMap((part) => [part, ...allParts(part)]);

export class OrderFields {
  copying = Promise.resolve();

  constructor(plan) {
    const { model, facts } = plan;
    this.plan = plan;
    this.id = el("input", { required: true, autocomplete: "off" });
    const families = new Set(
      [...model.orders.values()].map(({ family }) => family).filter((family) => family !== null),
    );
    const [twin, twins] = suggesting("known-orders", model.orders.keys());
    const [family, familyList] = suggesting("known-families", families);
    Object.assign(this, { twin, family });
    twin.addEventListener("input", () => {
      if (facts.jobs.has(twin.value)) this.copy(twin.value);
    });
    this.times = el("div.field-grid.times");
    this.more = el("div.stack");
    this.copied = el("p.hint", { role: "status" });
    this.elements = [
      el("div.pair", field("Order", this.id), field("Same work as", twin, "Optional: an order to copy."), twins),
      el("fieldset", el("legend", `Time at each stage (${UNIT_SYMBOL[model.clock.unit]})`), this.times, this.copied),
      families.size > 0 && [field("Family", family, "It decides the set-ups."), familyList],
      this.more,
    ];
    this.show({ job: {}, steps: stepsOf({}, facts.stages), parts: [] });
  }

  copy(id) {
    setText(this.copied, `Looking up all the work of ${id}…`);
    const show = (work) => {
      if (this.twin.value !== id) return;
      this.show(work);
      const parts = work.parts.length > 0 ? `, with its ${count(allParts(work).length, "part")}` : "";
      setText(this.copied, `Copied ${duration(work.amount)} of work from ${id}${parts}.`);
    };
    this.copying = wholeWork(this.plan, id).then(show);
    this.copying.catch(() => setText(this.copied, `The work of ${id} could not be looked up. Type its id again.`));
  }

  show(work) {
    const { clock } = this.plan.model;
    // A size or material that was typed stays, unless the order that is copied has its own.
    const typed = this.work?.job.id === undefined && this.work?.job;
    this.work = { ...work, job: structuredClone({ ...typed, ...work.job }), steps: structuredClone(work.steps) };
    this.family.value = work.job.family ?? "";
    fill(this.more, amountFields(this.plan, this.work.job), stepFields(this.plan, this.work.steps));
    this.steps = this.work.steps.map((step) => {
      // Times by machine do not fit one box. They are copied unless a time is typed in their place.
      const isByMachine = step.time !== null && typeof step.time === "object";
      const ms = isByMachine ? null : lengthOf(step.time, clock.unit);
      const [value, placeholder] = [ms ? clock.inUnits(ms) : "", isByMachine ? "As copied" : "Skips it"];
      const input = el("input", { type: "number", min: 0, step: "any", value, placeholder });
      return { step, input, ifEmpty: isByMachine ? step.time : null };
    });
    fill(
      this.times,
      this.steps.map(({ step, input }) => field(String(step.name ?? step.stage), input)),
    );
  }

  /** Resolves to the new order, and after it the parts that were copied with it. */
  async jobs() {
    await this.copying;
    const id = this.id.value.trim();
    const typed = this.steps.map(({ step, input, ifEmpty }) => ({
      ...step,
      time: input.value ? input.valueAsNumber : ifEmpty,
    }));
    if (!typed.some(({ time }) => time)) throw new Refusal("Give its time at one stage at least, or an order to copy.");
    const stages = this.plan.model.stages.map(({ label }) => label);
    const partId = ({ job }) => `${id}/${job.id}`;
    const copyOf = ({ job, steps, parts }) => ({
      ...Object.fromEntries(Object.entries(job).filter(([name]) => !NOT_COPIED.includes(name))),
      id: partId({ job }),
      after: parts.length > 0 ? parts.map(partId) : undefined,
      ...(job.route || steps.some((step) => STEP_FIELDS.some(({ key }) => key in step))
        ? { route: steps.filter(({ time }) => time) }
        : { processing_times: stages.map((name) => steps.find(({ stage }) => stage === name)?.time ?? null) }),
    });
    const order = { ...copyOf({ ...this.work, steps: typed }), id, family: this.family.value.trim() || undefined };
    return [order, ...new Map(allParts(this.work).map((part) => [partId(part), copyOf(part)])).values()];
  }
}
