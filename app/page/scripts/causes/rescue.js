// "What would fix this?": asks the service to choose among overtime, machines and people.

import { TimingFields, changeDialog } from "../changes/dialog.js";
import { replanChange } from "../changes/sending.js";
import { el, field, select, setText } from "../dom.js";

/** `offers` gives nothing where the service's own are meant. */
const MEANS = {
  overtime: {
    label: "Overtime: two hours after a day, or a shift on a closed day",
    unit: "Hours, counted for each machine and person.",
    offers: () => undefined,
  },
  capacity: {
    label: "One more machine at a stage, or one more person or tool",
    unit: "Machines, people and tools together.",
    offers: ({ resources, stages }) => [
      ...stages.map(({ label }) => ({ add_machine: label, cost: 1 })),
      ...[...resources.keys()].map((name) => ({ add_resource: name, cost: 1 })),
    ],
  },
};

/** `order` is the id of one late order, or nothing for all of them. */
export function askWhatWouldFix(plan, order) {
  const { model, request } = plan;
  const levels = [
    request,
    ...request.stages.flatMap((stage) => [stage, stage.machines].flat()),
    ...(request.resources ?? []),
  ];
  const hasShifts = levels.some((level) => level.shifts?.length > 0);
  const options = Object.entries(MEANS).filter(([key]) => hasShifts || key !== "overtime");
  const unit = el("span");
  const showUnit = () => setText(unit, MEANS[means.value].unit);
  const means = select(
    options.map(([key, { label }]) => [key, label]),
    null,
    { onchange: showUnit },
  );
  const budget = el("input", { type: "number", min: 0, step: "any", placeholder: "No limit" });
  const timing = new TimingFields(plan, model.asOf(), { protects: false });
  showUnit();
  const changes = () => {
    const { unreported, ...when } = timing.settings();
    const body = {
      ...when,
      jobs: order === undefined ? undefined : [order],
      offers: MEANS[means.value].offers(model),
      budget: budget.value === "" ? undefined : budget.valueAsNumber,
    };
    // A rescue takes no reports, so what silence means goes into the plan first, with nothing moved for it.
    const preparing = unreported ? [replanChange(plan, { now: when.now, unreported, algorithm: "keep" })] : [];
    return [...preparing, { kind: "rescue", body, struck: [] }];
  };
  return changeDialog(plan, {
    title: order === undefined ? "What would fix this?" : `What would fix ${order}?`,
    submitLabel: "Find out",
    fields: [
      el(
        "p.muted",
        "Looks for the least that saves the most. The answer is a trial, in which you can strike things out.",
      ),
      field("What may be added", means),
      field("At most", budget, unit),
    ],
    footer: timing.element,
    names: { budget: "“At most”", jobs: "the order", offers: "what may be added" },
    changes,
  });
}
