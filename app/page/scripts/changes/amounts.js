// The fields of an order that only some shops need: its size and material, and each step's family, wait and lots.

import { el } from "../dom.js";
import { amount, fieldsOf, text } from "../shop/controls.js";
import { LONGEST_WAIT, LOTS, SMALLEST_SIZE } from "../shop/fields.js";
import { needs } from "../shop/lists.js";

const SIZE = {
  key: "size",
  label: "Size",
  control: amount,
  usual: 1,
  min: SMALLEST_SIZE,
  hint: "The room that it takes in a load.",
};
const MATERIAL = { key: "consumes", label: "Material, taken at its first step", control: needs, of: "materials" };
export const STEP_FIELDS = [
  { key: "family", label: "Family here", control: text },
  { ...LONGEST_WAIT, usual: "As at the stage" },
  { ...LOTS, usual: "As at the stage" },
];

const shopOf = ({ model, request }) => ({
  clock: model.clock,
  materialNames: () => (request.materials ?? []).map(({ name }) => String(name)),
});

/** They edit `job` in place. */
export function amountFields(plan, job) {
  const { hasBatches, hasMaterials } = plan.facts;
  const specs = [hasBatches && SIZE, hasMaterials && MATERIAL].filter(Boolean);
  return specs.length > 0 && el("div.field-grid", fieldsOf(specs, job, shopOf(plan)));
}

/** They edit `steps` in place, and are only built when the planner opens them. */
export function stepFields(plan, steps) {
  const body = el("div.stack");
  const fields = (step) =>
    el(
      "fieldset",
      el("legend", String(step.name ?? step.stage)),
      el("div.field-grid.steps", fieldsOf(STEP_FIELDS, step, shopOf(plan))),
    );
  const ontoggle = () => body.firstChild || body.append(...steps.map(fields));
  return el("details.more", { ontoggle }, el("summary", "Family, longest wait and lots for each step"), body);
}
