// The controls for a new order: its id, its family and its work, which can be copied from an order in the plan.

import { el, field, fill } from "../dom.js";
import { UNIT_MS, UNIT_SYMBOL, lengthOf } from "../format.js";

const MOST_SUGGESTIONS = 2000;

function suggesting(listId, values) {
  const options = [...values].slice(0, MOST_SUGGESTIONS).map((value) => el("option", { value }));
  return [el("input", { list: listId, autocomplete: "off" }), el("datalist", { id: listId }, options)];
}

export class OrderFields {
  constructor({ model, facts }) {
    Object.assign(this, { model, facts });
    this.id = el("input", { required: true, autocomplete: "off" });
    const families = new Set(
      [...model.orders.values()].map(({ family }) => family).filter((family) => family !== null),
    );
    const [twin, twins] = suggesting("known-orders", model.orders.keys());
    const [family, familyList] = suggesting("known-families", families);
    this.family = family;
    twin.addEventListener("input", () => {
      if (facts.jobs.has(twin.value)) this.copy(facts.jobs.get(twin.value));
    });
    this.times = el("div.field-grid.times");
    this.elements = [
      el("div.pair", field("Order", this.id), field("Same work as", twin, "Optional: an order to copy."), twins),
      el("fieldset", el("legend", `Time at each stage (${UNIT_SYMBOL[model.clock.unit]})`), this.times),
      families.size > 0 && [field("Family", family, "It decides the set-ups."), familyList],
    ];
    this.copy({ processing_times: [] });
  }

  copy({ route, processing_times: times, family }) {
    const { unit } = this.model.clock;
    this.hasRoute = Boolean(route);
    this.family.value = family ?? "";
    const steps = route ?? this.model.stages.map(({ label }, index) => ({ stage: label, time: times[index] ?? null }));
    this.steps = steps.map((step) => {
      // Times by machine do not fit one box. They are copied unless a time is typed in their place.
      const isByMachine = step.time !== null && typeof step.time === "object";
      const ms = isByMachine ? null : lengthOf(step.time, unit);
      const [value, placeholder] = [ms ? ms / UNIT_MS[unit] : "", isByMachine ? "As copied" : "Skips it"];
      const input = el("input", { type: "number", min: 0, step: "any", value, placeholder });
      return { step, input, ifEmpty: isByMachine ? step.time : null };
    });
    fill(
      this.times,
      this.steps.map(({ step, input }) => field(String(step.name ?? step.stage), input)),
    );
  }

  job() {
    const steps = this.steps.map(({ step, input, ifEmpty }) => ({
      ...step,
      time: input.value ? input.valueAsNumber : ifEmpty,
    }));
    return {
      id: this.id.value.trim(),
      family: this.family.value.trim() || undefined,
      ...(this.hasRoute
        ? { route: steps.filter(({ time }) => time) }
        : { processing_times: steps.map(({ time }) => time) }),
    };
  }
}
