// The shop behind a new list: the one used last with such a list, or a past schedule's. The forms show what they can
// of it, and the rest is sent along.

import { getJson, schedulePath } from "./api.js";
import { el, field } from "./dom.js";
import { UNIT_MS, lengthOf, localTime } from "./format.js";
import { LASTING } from "./new/reading-form.js";
import { fullName } from "./schedule/state.js";
import { deviceStorage } from "./storage.js";

const SCHEDULES_OFFERED = 50;
const NOT_SENT_ALONG = [...LASTING, "answered", "algorithm", "seed"];

export const nameOf = (machine) => String(machine.name ?? machine);
const stageName = (stage, index) => String(stage.name ?? `Stage ${index + 1}`);
const asText = (machines) =>
  [machines]
    .flat()
    .map(nameOf)
    .join(",")
    .replace(/\s*,\s*/g, ",");

/** The shop as the forms hold one: machines by name, and one set-up time, load and longest wait a stage. */
function simplified(shop, preview) {
  const unit = shop.time_unit ?? "minutes";
  const stages = shop.stages.map(({ machines, setup, ...stage }, index) => ({
    name: stageName(stage, index),
    machines,
    setup: { default: lengthOf(setup?.default, unit) / UNIT_MS[unit] || "" },
    batch_capacity: stage.batch_capacity,
    max_wait: lengthOf(stage.max_wait, unit) === null ? "" : lengthOf(stage.max_wait, unit) / UNIT_MS[unit],
  }));
  const isHere = (header) => header === null || preview.columns.some(({ reference }) => reference === header);
  const columns = Object.fromEntries(Object.entries(shop.columns ?? {}).filter(([, header]) => isHere(header)));
  return { ...shop, start: undefined, stages, columns };
}

function completedStage(stage, past) {
  if (!past) return stage;
  const known = (name) => [past.machines].flat().find((machine) => nameOf(machine) === name) ?? name;
  const edited = Array.isArray(stage.machines) ? stage.machines.map(known) : stage.machines;
  const { default: _, ...rules } = past.setup ?? {};
  const setup = stage.setup || Object.keys(rules).length > 0 ? { ...rules, ...stage.setup } : undefined;
  const isSame =
    asText(stage.machines) === asText(past.machines) && Array.isArray(stage.machines) === Array.isArray(past.machines);
  return { ...past, ...stage, setup, machines: isSame ? past.machines : edited };
}

export class PastShop {
  /** The planner's own shop for this kind of list, as it was last left. */
  own = null;
  /** `{id, shop}`, while the shop is a past schedule's. Changes to it never reach `own`. */
  chosen = null;

  /** `onChoose()` follows each choice, and `onError(error, retry)` a failed one. */
  constructor({ onChoose, onError }) {
    Object.assign(this, { onChoose, onError });
    this.control = el("select", { onchange: () => this.load() }, el("option", { value: "" }, "The form below"));
    this.element = el("div.sheet.past-shop", { hidden: true }, field("Shop from", this.control));
    // Whatever keeps this list from loading is reported when the file is read.
    this.offer().catch(() => {});
  }

  async offer() {
    const { items } = await getJson(`schedules?limit=${SCHEDULES_OFFERED}`);
    for (const schedule of items)
      this.option(schedule.id).text = `${fullName(schedule)} (${localTime(schedule.created_at)})`;
  }

  option(id) {
    const found = [...this.control.options].find(({ value }) => value === id);
    this.element.hidden = false;
    return found ?? this.control.appendChild(el("option", { value: id }, "The schedule chosen last"));
  }

  async load() {
    const id = this.control.value;
    try {
      const shop = id ? await getJson(`${schedulePath(id)}/shop`) : null;
      if (id !== this.control.value) return;
      this.chosen = shop && { id, shop };
      this.hasChosen = true;
      this.onChoose();
    } catch (error) {
      this.onError(error, () => this.load());
    }
  }

  /** Loads what is stored under a list's key. */
  recall(key) {
    if (key === this.key) return;
    this.key = key;
    this.own = deviceStorage.read(key);
    if (!this.own?.stages?.length) this.own = null;
    if (!this.hasChosen) this.chosen = deviceStorage.read(`chosen.${key}`);
    this.wasRemembered = Boolean(this.own);
    if (this.chosen) this.option(this.chosen.id).selected = true;
  }

  remember(shop) {
    if (!this.chosen) deviceStorage.write(this.key, shop);
    deviceStorage.write(`chosen.${this.key}`, this.chosen && { id: this.chosen.id, shop });
    this.latestOwn = this.chosen ? this.latestOwn : { key: this.key, shop };
  }

  isChosen() {
    return this.chosen !== null;
  }

  needsStart() {
    return Boolean(this.chosen?.shop.start || this.base?.downtime || this.base?.overtime);
  }

  origin() {
    if (this.chosen) return "with that shop's holidays and other rules";
    return this.wasRemembered && "shop settings from your last list with these columns";
  }

  /** What to fill the forms with, or null if no shop is known. */
  known(preview) {
    this.base = this.chosen?.shop ?? (this.latestOwn?.key === this.key ? this.latestOwn?.shop : this.own);
    return this.base ? simplified(this.base, preview) : null;
  }

  /** The forms' settings, with all of the shop that they have no control for. */
  completed(settings) {
    const { base } = this;
    if (!base) return settings;
    const past = new Map(base.stages.map((stage, index) => [stageName(stage, index), stage]));
    const rest = Object.entries(base).filter(([name]) => !NOT_SENT_ALONG.includes(name));
    const stages = settings.stages.map((stage) => completedStage(stage, past.get(stage.name)));
    return { ...Object.fromEntries(rest), ...settings, stages };
  }
}
