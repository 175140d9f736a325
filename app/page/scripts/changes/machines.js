// Adding and removing a machine. A re-plan takes the whole list of stages, so one is written from the request's.

import { el, field } from "../dom.js";
import { replanDialog } from "./dialog.js";
import { PlaceField } from "./place-field.js";

/** The request's stages, with the machines of one passed through `change` as objects. */
function stagesWith({ request, model }, stageName, change) {
  return request.stages.map((stage, index) => {
    const { label, machines: lanes } = model.stages[index];
    if (label !== stageName) return stage;
    const machines = lanes.map((lane, at) => {
      const written = Array.isArray(stage.machines) ? stage.machines[at] : null;
      return { ...(typeof written === "object" && written), name: lane.label };
    });
    return { ...stage, machines: change(machines) };
  });
}

/** "Line 3" after "Line 2", as far as the stage's own names show a pattern. */
function nextName({ label, machines }) {
  const names = machines.map((lane) => lane.label);
  const [, stem = `${label}-`] = /^(.*?)\d+$/.exec(names.at(-1)) ?? [];
  let serial = names.length + 1;
  while (names.includes(`${stem}${serial}`)) serial += 1;
  return `${stem}${serial}`;
}

export function addMachine(plan) {
  const twin = new PlaceField(plan, "Works like", { allowsWider: false });
  const name = el("input", { required: true });
  const suggest = () => {
    name.value = nextName(plan.model.stages.find(({ label }) => label === twin.value.stage));
  };
  twin.control.addEventListener("change", suggest);
  suggest();
  const withCopy = (machines) => {
    const { speed, shifts, setup } = machines.find((machine) => machine.name === twin.value.machine);
    return [...machines, { name: name.value.trim(), speed, shifts, setup }];
  };
  const hint =
    "It gets that machine's stage, speed, shifts and set-ups. Orders that name their machines will not use it.";
  return replanDialog(plan, {
    title: "Add a machine",
    fields: [el("div.pair", twin.element, field("Name", name)), el("p.hint", hint)],
    changes: () => ({ stages: stagesWith(plan, twin.value.stage, withCopy) }),
  });
}

export function removeMachine(plan) {
  const place = new PlaceField(plan, "Machine", { allowsWider: false });
  const without = (machines) => machines.filter(({ name }) => name !== place.value.machine);
  return replanDialog(plan, {
    title: "Remove a machine",
    fields: [place.element, el("p.hint", "It finishes what it has begun, and takes no more work.")],
    changes: () => ({ stages: stagesWith(plan, place.value.stage, without) }),
  });
}
