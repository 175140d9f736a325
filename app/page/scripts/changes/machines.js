// Adding and removing a machine. A re-plan takes the whole list of stages, so one is written from the plan's.

import { el, field } from "../dom.js";
import { replanDialog } from "./dialog.js";
import { PlaceField } from "./place-field.js";
import { WHOLE_FIELDS } from "./sending.js";

const stagesWith = (plan, stageName, change) =>
  WHOLE_FIELDS.stages(plan).map((stage) =>
    stage.name === stageName ? { ...stage, machines: change(stage.machines) } : stage,
  );

/** "Line 3" after "Line 2", as far as the stage's own names show a pattern. */
export function nextName(stageName, names) {
  const [, stem = `${stageName}-`] = /^(.*?)\d+$/.exec(names.at(-1) ?? "") ?? [];
  let serial = names.length + 1;
  while (names.includes(`${stem}${serial}`)) serial += 1;
  return `${stem}${serial}`;
}

/** A machine that works like another, without what has happened to that one. */
export function twinOf({ downtime, overtime, family, available_from, retired, ...machine }, name) {
  return { ...structuredClone(machine), name };
}

export function addMachine(plan) {
  const twin = new PlaceField(plan, "Works like", { allowsWider: false });
  const name = el("input", { required: true });
  const suggest = () => {
    const { label, machines } = plan.model.stages.find(({ label }) => label === twin.value.stage);
    name.value = nextName(
      label,
      machines.map((lane) => lane.label),
    );
  };
  twin.control.addEventListener("change", suggest);
  suggest();
  const withCopy = (machines) => {
    const added = twinOf(
      machines.find((machine) => machine.name === twin.value.machine),
      name.value.trim(),
    );
    return [...machines.filter((machine) => !machine.retired || machine.name !== added.name), added];
  };
  const hint =
    "It gets that machine's stage, speed, shifts and set-ups. Orders that name their machines will not use it.";
  return replanDialog(plan, {
    title: "Add a machine",
    fields: [el("div.pair", twin.element, field("Name", name)), el("p.hint", hint)],
    body: () => ({ stages: stagesWith(plan, twin.value.stage, withCopy) }),
  });
}

export function removeMachine(plan) {
  const place = new PlaceField(plan, "Machine", { allowsWider: false });
  const without = (machines) => machines.filter(({ name }) => name !== place.value.machine);
  return replanDialog(plan, {
    title: "Remove a machine",
    fields: [place.element, el("p.hint", "It finishes what it has begun, and takes no more work.")],
    body: () => ({ stages: stagesWith(plan, place.value.stage, without) }),
  });
}
