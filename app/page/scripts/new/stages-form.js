// The stages in route order, each with its machines and its set-up time.

import { button, card, el, fill, iconButton, select, setText, table } from "../dom.js";
import { UNIT_MS, UNIT_SYMBOL } from "../format.js";
import { nameOf } from "../past-shop.js";

const MOST_COLUMNS_OFFERED = 100;
const PROCESS_HINT =
  "An oven runs orders of one family together, as long as their sizes add up to no more than a load holds. " +
  "The longest wait counts from a stage's end to the start of the next step.";
const numberIfTyped = (text) => ((text ?? "") === "" ? undefined : Number(text));
/** 3, 3x, 3 machines, 3 presses. */
const COUNT = /^\s*([-+]?\d*\.?\d*)\s*(?:[x×]|(?<=\d )machine|(?<=\d )\p{L}+(?<!axi)s)?\s*$/iu;

function parseMachines(text) {
  const counted = COUNT.exec(text);
  if (counted && (counted[1] || !text.trim())) return Number(counted[1]);
  return text.split(",").map((name) => name.trim()).filter(Boolean);
}

/** A comma after a lone name keeps it from being taken for a count. */
function machinesText(machines) {
  const text = [machines].flat().map(nameOf).join(", ");
  return Array.isArray(machines) && !Array.isArray(parseMachines(text)) ? `${text},` : text;
}

function readBack(text) {
  const machines = parseMachines(text);
  return machines.length === 1 && /\d\s|^(two|three|four|five|six)\b/i.test(text) ? "One machine of this name" : "";
}

export class StagesForm {
  stages = [];
  unit = "minutes";
  /** What was typed for stages that the list no longer suggests, in case it does again. */
  setAside = new Map();
  setupTitle = el("span", "Set-up");

  constructor(onChange) {
    this.onChange = onChange;
    this.rows = el("div.stages");
    this.addButton = button("Add a stage", () => this.rearrange(() => this.stages.push(this.unusedStage())));
    const hint =
      "Orders pass through the stages from the top down, unless the list gives them steps of their own. Give the " +
      "machines as a count, or as names with commas between. " +
      "A set-up is needed whenever a machine changes to another family, or to an order that has none.";
    const showProcess = () => {
      this.showsProcess = true;
      this.render();
      this.stages[0]?.controls.holds.focus();
    };
    this.processButton = button("Ovens and longest waits", showProcess, { kind: "link" });
    this.processHint = el("p.hint", PROCESS_HINT);
    const actions = el("div.actions", this.addButton, this.processButton);
    this.element = card("Stages and machines", this.rows, el("p.hint", hint), this.processHint, actions);
  }

  /** `known` are settings from an example or from an earlier list. */
  reset(known) {
    this.stages = (known.stages ?? []).map(({ name, machines, setup, batch_capacity: holds, max_wait: wait }) => ({
      name,
      column: known.columns?.[name],
      machines: machinesText(machines),
      setup: setup?.default ?? "",
      holds: holds ?? "",
      wait: wait ?? "",
    }));
    this.suggested = null;
    this.showsProcess = this.stages.some(({ holds, wait }) => holds !== "" || wait !== "");
    this.unit = known.time_unit ?? "minutes";
  }

  /** Takes in the stages that a preview suggests, where they are not those that it suggested before. */
  follow(preview) {
    const { suggested_stages: stages, suggested_machines: machines } = preview;
    const hadColumns = this.hasColumns;
    this.preview = preview;
    this.hasColumns = !stages.some(({ column }) => column === null) && preview.layout === "row_per_job";
    const names = stages.map(({ name }) => name);
    if (this.suggested && hadColumns === this.hasColumns && String(names) === String(this.suggested)) return;
    const isOtherLayout = this.suggested && hadColumns !== this.hasColumns;
    const isGone = ({ name, column }) => (isOtherLayout && (column || !hadColumns)) || (!this.hasColumns && this.suggested?.includes(name) && !names.includes(name));
    for (const stage of this.stages.filter(isGone)) this.setAside.set(stage.name, stage);
    this.stages = this.stages.filter((stage) => !isGone(stage));
    // With a row for each operation, today's list may name a work centre that the last one did not.
    const known = new Set(this.stages.flatMap((stage) => [stage.name, parseMachines(stage.machines)].flat()));
    const isNew = ({ name }) => !known.has(name) && !machines[name]?.every((machine) => known.has(machine));
    for (const { name, column } of this.hasColumns && this.stages.length > 0 ? [] : stages.filter(isNew)) {
      this.stages.push({ machines: machinesText(machines[name] ?? 1), setup: "", ...this.setAside.get(name), name, column, guess: column });
    }
    for (const stage of this.stages) stage.column ??= stages.find(({ name }) => name === stage.name)?.column;
    this.suggested = names;
    this.render();
  }

  /** Takes the stages of an answer, and gives back the reading settings that are left of it. */
  adopt({ stages, columns, ...reading }) {
    const rest = { ...columns };
    const isKept = ({ name }) => stages.some((stage) => stage.name === name.trim());
    for (const stage of this.stages.filter((each) => !isKept(each))) this.setAside.set(stage.name, stage);
    this.stages = this.stages.filter(isKept);
    for (const [index, { name, machines }] of stages.entries()) {
      const stage = this.stages.find((each) => each.name.trim() === name);
      if (stage && Array.isArray(machines)) stage.machines = machinesText(machines);
      if (!stage) this.stages.splice(index, 0, { name, column: rest[name], machines: machinesText(machines), setup: "", ...this.setAside.get(name) });
      if (!stage) delete rest[name];
    }
    this.render();
    return { ...reading, columns: rest };
  }

  /** A column that a stage has only by suggestion is named in the settings, but nobody has set it. */
  withBases(preview, suggested) {
    const guesses = new Set(this.stages.filter(({ column, guess }) => column === guess).map(({ column }) => column));
    const bases = new Map(suggested.columns.map(({ reference, basis }) => [reference, basis]));
    const own = (each) => (each.stage && guesses.has(each.reference) ? { ...each, basis: bases.get(each.reference) } : each);
    return { ...preview, columns: preview.columns.map(own) };
  }

  hasTimes() {
    return this.suggested?.length > 0 || this.stages.some(({ column }) => column);
  }

  takesColumns() {
    return this.hasColumns;
  }

  add({ header, letter, reference }) {
    const name = header.replace(/\s*[([].*/, "") || `Stage ${letter}`;
    const place = (column) => this.preview.columns.findIndex((each) => each.reference === column);
    const index = this.stages.findLastIndex(({ column }) => place(column) < place(reference)) + 1;
    const typed = [...this.setAside.values()].find(({ column }) => column === reference);
    this.stages.splice(index, 0, typed ?? { name, column: reference, machines: "1", setup: "" });
    this.render();
  }

  remove(name) {
    this.setAside.set(name, this.stages.find((stage) => stage.name.trim() === name) ?? {});
    this.stages = this.stages.filter((stage) => stage.name.trim() !== name);
    this.render();
  }

  /** The set-up times and waits keep their length. */
  changeUnit(unit) {
    for (const part of ["setup", "wait"]) {
      for (const stage of this.stages.filter((each) => each[part])) {
        stage[part] = Number(((stage[part] * UNIT_MS[this.unit]) / UNIT_MS[unit]).toPrecision(12));
      }
    }
    this.unit = unit;
    this.render();
  }

  unusedStage() {
    const isFree = ({ field, reference }) => !field && !this.stages.some(({ column }) => column === reference);
    const column = this.hasColumns ? (this.preview.columns.find(isFree)?.reference ?? "") : null;
    return { name: column || `Stage ${this.stages.length + 1}`, column, machines: "1", setup: "" };
  }

  settings() {
    const withColumn = this.stages.filter(({ column }) => column && this.hasColumns);
    return {
      stages: this.stages.map(({ name, machines, setup, holds, wait }) => ({
        name: name.trim(),
        machines: parseMachines(machines),
        ...(Number(setup) !== 0 && { setup: { default: Number(setup) } }),
        batch_capacity: numberIfTyped(holds),
        max_wait: numberIfTyped(wait),
      })),
      columns: Object.fromEntries(withColumn.map(({ name, column }) => [name.trim(), column])),
    };
  }

  controlFor(setting, [key, part]) {
    if (setting !== "stages" && (setting !== "columns" || key === undefined)) return null;
    const stage = setting === "stages" ? this.stages[key] : this.stages.find(({ name }) => name === key);
    return stage?.controls[setting === "columns" ? "column" : ({ batch_capacity: "holds", max_wait: "wait" }[part] ?? part)] ?? stage?.controls.name ?? this.addButton;
  }

  placeOf(setting, [index]) {
    return setting === "stages" && this.stages[index]?.name;
  }

  rearrange(change) {
    change();
    this.render();
    this.addButton.focus({ preventScroll: true });
    this.onChange();
  }

  control(stage, part, label, attributes = {}) {
    const oninput = (event) => {
      stage[part] = event.target.value;
      setText(stage.hint, readBack(stage.machines));
      this.onChange();
    };
    const common = { "aria-label": `${label}, stage ${this.stages.indexOf(stage) + 1}`, oninput, ...attributes };
    const { columns } = this.preview;
    const offered = part !== "column" ? [] : columns.length > MOST_COLUMNS_OFFERED ? [{ reference: stage.column }] : columns;
    const headers = offered.map(({ reference }) => [reference, reference]);
    stage.controls[part] =
      part === "column"
        ? select([["", "Same as the name"], ...headers], stage.column, common)
        : el("input", { value: stage[part], ...common });
    return stage.controls[part];
  }

  rowButtons(stage) {
    const index = this.stages.indexOf(stage);
    const moveUp = () => this.stages.splice(index - 1, 2, stage, this.stages[index - 1]);
    return [
      iconButton("↑", `Move stage ${index + 1} up`, () => this.rearrange(moveUp), { disabled: index === 0 }),
      iconButton("×", `Remove stage ${index + 1}`, () => this.rearrange(() => this.stages.splice(index, 1))),
    ];
  }

  render() {
    for (const stage of this.stages) Object.assign(stage, { controls: {}, hint: el("div.hint", readBack(stage.machines)) });
    setText(this.setupTitle, `Set-up (${UNIT_SYMBOL[this.unit]})`);
    const setup = { type: "number", min: 0, step: "any", placeholder: "None" };
    const process = (part, title, label) =>
      this.showsProcess && { title, kind: "narrow", cell: (stage) => this.control(stage, part, label, setup) };
    [this.processButton.hidden, this.processHint.hidden] = [this.showsProcess, !this.showsProcess];
    const columns = [
      { title: "Stage", cell: (stage) => this.control(stage, "name", "Name") },
      this.hasColumns && { title: "Times from column", cell: (stage) => this.control(stage, "column", "Column") },
      { title: "Machines", kind: "wide", cell: (stage) => [this.control(stage, "machines", "Machines"), stage.hint] },
      { title: this.setupTitle, kind: "narrow", cell: (stage) => this.control(stage, "setup", "Set-up time", setup) },
      process("holds", "A load holds", "A load holds"),
      process("wait", `Longest wait (${UNIT_SYMBOL[this.unit]})`, "Longest wait"),
      { title: el("span.unseen", "Actions"), kind: "buttons", cell: (stage) => this.rowButtons(stage) },
    ];
    fill(this.rows, table("Stages", columns.filter(Boolean), this.stages));
  }
}
