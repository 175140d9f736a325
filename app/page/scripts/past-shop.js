// Takes a new list's shop from a past schedule. The forms show what they can of it, and the rest is sent along.

import { getJson, schedulePath } from "./api.js";
import { el, field, fill } from "./dom.js";
import { UNIT_MS, lengthOf, localTime } from "./format.js";
import { fullName } from "./schedule/state.js";

const SCHEDULES_OFFERED = 50;
const BEYOND_THE_FORMS = ["resources", "downtime", "overtime"];

const nameOf = (machine) => String(machine.name ?? machine);
const stageName = (stage, index) => String(stage.name ?? `Stage ${index + 1}`);
const asText = (machines) =>
  [machines]
    .flat()
    .map(nameOf)
    .join(",")
    .replace(/\s*,\s*/g, ",");

/** The shop as the forms hold one: machines by name, and one set-up time a stage. */
function simplified(shop, preview) {
  const unit = shop.time_unit ?? "minutes";
  const stages = shop.stages.map(({ machines, setup, ...stage }, index) => ({
    name: stageName(stage, index),
    machines: [machines].flat().map(nameOf),
    setup: { default: lengthOf(setup?.default, unit) / UNIT_MS[unit] || "" },
  }));
  const hasHeader = (header) => header === null || preview.columns.some((column) => column.header === header);
  const columns = Object.fromEntries(Object.entries(shop.columns ?? {}).filter(([, header]) => hasHeader(header)));
  for (const { name } of stages)
    columns[name] ??= preview.suggested_stages.find((stage) => stage.name === name)?.column ?? "";
  return { ...shop, start: undefined, stages, columns };
}

function completedStage(stage, past) {
  if (!past) return stage;
  const known = (name) => [past.machines].flat().find((machine) => nameOf(machine) === name) ?? name;
  const edited = Array.isArray(stage.machines) ? stage.machines.map(known) : stage.machines;
  const setup = past.setup || stage.setup ? { ...past.setup, default: stage.setup?.default } : undefined;
  return {
    ...past,
    ...stage,
    setup,
    machines: asText(stage.machines) === asText(past.machines) ? past.machines : edited,
  };
}

export class PastShop {
  shop = null;

  /** `onChoose()` follows each choice, and `onError(error, retry)` a failed one. */
  constructor({ onChoose, onError }) {
    Object.assign(this, { onChoose, onError });
    this.control = el("select", { onchange: () => this.load() });
    this.element = el("div.sheet.past-shop", { hidden: true }, field("Shop from", this.control));
    // Whatever keeps this list from loading is reported when the file is read.
    this.offer().catch(() => {});
  }

  async offer() {
    const { items } = await getJson(`schedules?limit=${SCHEDULES_OFFERED}`);
    const option = (schedule) =>
      el("option", { value: schedule.id }, `${fullName(schedule)} (${localTime(schedule.created_at)})`);
    fill(this.control, el("option", { value: "" }, "The form below"), items.map(option));
    this.element.hidden = items.length === 0;
  }

  async load() {
    const id = this.control.value;
    try {
      const shop = id ? await getJson(`${schedulePath(id)}/shop`) : null;
      if (id !== this.control.value) return;
      this.shop = shop;
      this.onChoose();
    } catch (error) {
      this.onError(error, () => this.load());
    }
  }

  /** What to fill the forms with, or null if no schedule is chosen. */
  known(preview) {
    return this.shop && simplified(this.shop, preview);
  }

  /** The forms' settings, with all of the chosen shop that they have no control for. */
  completed(settings) {
    const { shop } = this;
    if (!shop || !settings.stages) return settings;
    const pastStage = ({ name }) => shop.stages.find((stage, index) => stageName(stage, index) === name);
    const stages = settings.stages.map((stage) => completedStage(stage, pastStage(stage)));
    return { ...settings, ...Object.fromEntries(BEYOND_THE_FORMS.map((name) => [name, shop[name]])), stages };
  }
}
