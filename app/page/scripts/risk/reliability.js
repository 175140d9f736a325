// The change that says how reliable the times are, by the planner's judgement or by what the floor has reported.

import { replanDialog } from "../changes/dialog.js";
import { WHOLE_FIELDS } from "../changes/sending.js";
import { el, table } from "../dom.js";
import { listOf, number } from "../format.js";
import { ReliabilityFields } from "./reliability-fields.js";

const percent = (share) => `${number(Math.round(share * 100))}%`;

function againstRouting({ mean_ratio: ratio }) {
  const gap = percent(Math.abs(ratio - 1));
  return gap === "0%" ? "As planned" : `${gap} ${ratio > 1 ? "longer" : "shorter"}`;
}

const MEASURED_COLUMNS = [
  { title: "Stage", kind: "id", cell: ({ stage }) => stage },
  { title: "Reported operations", kind: "number", cell: ({ count }) => number(count) },
  { title: "On average", cell: againstRouting },
  { title: "Usually within", kind: "number", cell: ({ variation }) => percent(variation) },
];

export function changeReliability(plan) {
  const fields = new ReliabilityFields({ isReplan: true });
  fields.reset(plan.request);
  const stages = WHOLE_FIELDS.stages(plan);
  const withOwn = stages.filter(({ variation }) => (variation ?? null) !== null).map(({ name }) => name);
  const measured = plan.schedule.summary.observed_variation ?? [];
  const useMeasured = el("input", { type: "checkbox" });
  const asMeasured = (stage) => {
    const found = measured.find((each) => each.stage === stage.name);
    return found ? { ...stage, variation: Math.min(found.variation, 1) } : stage;
  };
  return replanDialog(plan, {
    title: "Reliability and start of work",
    fields: [
      fields.elements,
      withOwn.length > 0 && el("p.muted", `The shop gives ${listOf(withOwn)} a figure of its own, which goes first.`),
      measured.length > 0 && [
        el("h3", "What the floor has reported"),
        table("What the floor has reported", MEASURED_COLUMNS, measured),
        el("label.check", useMeasured, "Use these figures for how much these stages vary"),
      ],
    ],
    body: () => ({ ...fields.settings(), ...(useMeasured.checked && { stages: stages.map(asMeasured) }) }),
  });
}
