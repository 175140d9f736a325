// The shop that a schedule was made for, to read and to edit. Saving makes a trial, like any other change.

import { getJson, schedulePath } from "../api.js";
import { TimingFields } from "../changes/dialog.js";
import { nextName, twinOf } from "../changes/machines.js";
import { isSame } from "../changes/merging.js";
import { WHOLE_FIELDS } from "../changes/sending.js";
import { tryChanges } from "../changes/trials.js";
import { button, card, el, fill } from "../dom.js";
import { Refusal, failureNotice } from "../failure.js";
import { count, number } from "../format.js";
import { dayAround } from "../gantt/load.js";
import { loadedView } from "../loaded-view.js";
import { changesWithMaterials } from "../materials/changes.js";
import { MaterialsEditor } from "../materials/editor.js";
import { go } from "../navigation.js";
import { loadPlan } from "../schedule/loading.js";
import { fullName } from "../schedule/state.js";
import { explainChange } from "../wording.js";
import { Closures } from "./closures.js";
import { fieldsOf, flag } from "./controls.js";
import { entryList } from "./entries.js";
import { MACHINE_FIELDS, RESOURCE_FIELDS, SHOP_FIELDS, STAGE_FIELDS } from "./fields.js";
import { ReadingSettings } from "./reading.js";

const EDITED_WHOLE = ["stages", "shifts", "resources", "materials"];
const REMOVED = { key: "retired", label: "Removed: it takes no more work" };

/** By their addresses, so that a look at another view loses no edits. */
const editors = new Map();

function machineList(stage, shop) {
  return entryList(stage.machines, {
    noun: "machine",
    about: ({ retired, speed }) => (retired ? "removed" : speed ? `speed ${speed}` : ""),
    fields: (machine) => [machine.retired && flag(REMOVED, machine), fieldsOf(MACHINE_FIELDS, machine, shop)],
    create: (machines) =>
      twinOf(
        machines.at(-1) ?? {},
        nextName(
          stage.name,
          machines.map(({ name }) => name),
        ),
      ),
  });
}

const stageList = (stages, shop) =>
  entryList(stages, {
    noun: "stage",
    keepsNames: true,
    about: ({ machines }) => count(machines.filter(({ retired }) => !retired).length, "machine"),
    fields: (stage) => [
      el("fieldset.wide", el("legend", "Machines"), machineList(stage, shop)),
      fieldsOf(STAGE_FIELDS, stage, shop),
    ],
    create: () => ({ machines: [{ name: "Machine 1" }] }),
  });

const resourceList = (resources, shop) =>
  entryList(resources, {
    noun: "person, crew or tool",
    keepsNames: true,
    about: ({ capacity, skills }) =>
      [capacity > 1 && `× ${number(Number(capacity))}`, ...(skills ?? [])].filter(Boolean).join(", "),
    fields: (resource) => fieldsOf(RESOURCE_FIELDS, resource, shop),
    create: () => ({}),
  });

class ShopEditor {
  isEdited = false;

  constructor(plan, settings) {
    this.plan = plan;
    this.stored = Object.fromEntries(EDITED_WHOLE.map((name) => [name, WHOLE_FIELDS[name](plan)]));
    this.draft = structuredClone(this.stored);
    const shop = {
      clock: plan.model.clock,
      families: new Set(
        [...plan.model.orders.values()].flatMap(({ operations }) => operations.flatMap(({ family }) => family ?? [])),
      ),
      now: plan.model.now,
      tomorrow: dayAround(plan.model.clock, plan.model.asOf()).end,
      usableNames: () => [
        ...new Set(
          this.draft.resources.flatMap(({ name, skills }) => [...(skills ?? []), name ?? []].flat()).map(String),
        ),
      ],
    };
    const { start, timezone, time_unit } = plan.request;
    const { date_order, decimal_mark } = settings;
    this.materials = new MaterialsEditor(this.draft.materials, shop, () => ({
      start,
      timezone,
      time_unit,
      date_order,
      decimal_mark,
    }));
    const stockHint = `Stock is as at ${shop.clock.moment(shop.now)}. A figure that you change counts from “As of”, below.`;
    this.closures = new Closures(plan);
    this.reading = new ReadingSettings(settings);
    this.timing = new TimingFields(plan);
    this.messages = el("div.stack");
    this.submit = el("button.primary", "See the effect");
    // A field that the browser objects to may lie in a closed entry.
    const reveal = ({ target }) => {
      for (let entry = target.closest("details"); entry; entry = entry.parentElement.closest("details"))
        entry.open = true;
    };
    const startOver = () => {
      this.isEdited = false;
      go(location.hash.slice("#/".length));
    };
    const noteEdit = ({ type, target }) => {
      this.isEdited ||= type === "input" || (target.type === "button" && !target.closest(".solve-bar"));
    };
    this.element = el(
      "form.stack.shop",
      { onsubmit: (event) => this.save(event), oninput: noteEdit, onclick: noteEdit },
      card("Stages and machines", stageList(this.draft.stages, shop)),
      shop.clock.hasDates && card("Working hours", fieldsOf(SHOP_FIELDS, this.draft, shop)),
      card("Holidays, breakdowns and overtime", this.closures.element),
      card("People and tools", resourceList(this.draft.resources, shop)),
      card("Stock and deliveries", this.draft.materials.length > 0 && el("p.hint", stockHint), this.materials.element),
      card("How exports are read", this.reading.element),
      card("When it takes effect", this.timing.element),
      this.messages,
      el(
        "div.solve-bar",
        el("span.muted", "Nothing changes until the trial is put in force."),
        el("div.actions", button("Drop my edits", startOver), this.submit),
      ),
    );
    this.element.addEventListener("invalid", reveal, { capture: true });
  }

  edits() {
    const whole = EDITED_WHOLE.map((name) => [name, this.draft[name] ?? []]);
    const changed = whole.filter(([name, value]) => !isSame(value, this.stored[name]));
    if (this.materials.loaded.size > 0) changed.push(["materials", this.draft.materials]);
    return { ...Object.fromEntries(changed), ...this.closures.changes(), ...this.reading.changes() };
  }

  async save(event) {
    event.preventDefault();
    this.submit.disabled = true;
    fill(this.messages);
    let body = {};
    try {
      body = this.edits();
      if (Object.keys(body).length === 0) throw new Refusal("Nothing has been changed yet.");
      const changes = changesWithMaterials(this.plan, { ...this.timing.settings(), ...body }, this.materials.loaded);
      const trial = await tryChanges(this.plan, changes);
      this.isEdited = false;
      if (this.element.isConnected) go(schedulePath(trial.id));
    } catch (error) {
      fill(this.messages, failureNotice(error, { explain: (fault) => explainChange(fault, body) }));
      this.messages.scrollIntoView({ block: "center" });
    }
    this.submit.disabled = false;
  }
}

/** `findId()` resolves to the id of the schedule whose shop it is. */
export function shopView(findId, signal) {
  const address = location.hash;
  return loadedView(async () => {
    let editor = editors.get(address);
    if (!editor?.isEdited) {
      const id = await findId();
      const [plan, settings] = await Promise.all([loadPlan(id, signal), getJson(`${schedulePath(id)}/shop`, signal)]);
      editor = new ShopEditor(plan, settings);
      for (const [other, { isEdited }] of editors) if (!isEdited) editors.delete(other);
      editors.set(address, editor);
    }
    const { schedule } = editor.plan;
    const about = el(
      "p.subtitle",
      "As it stands in",
      el("a", { href: `#/${schedulePath(schedule.id)}` }, fullName(schedule)),
    );
    return [el("div.page-head", el("div", el("h1", "The shop"), about)), editor.element];
  });
}
