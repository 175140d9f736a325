// The stages in route order, each with its machines and its set-up time.

import { button, card, el, fill, iconButton, select, setText, table } from "../dom.js";
import { UNIT_SYMBOL } from "../format.js";

function parseMachines(text) {
  if (/^\s*[-+]?\d*\.?\d*\s*$/.test(text)) return Number(text);
  return text.split(",").map((name) => name.trim()).filter(Boolean);
}

export class StagesForm {
  stages = [];
  setupTitle = el("span", "Set-up");

  constructor(onChange) {
    this.onChange = onChange;
    this.rows = el("div.stages");
    this.addButton = button("Add a stage", () => this.rearrange(() => this.stages.push(this.unusedStage())));
    const hint =
      "Orders pass through the stages from the top down, unless the list gives them steps of their own. Give the " +
      "machines as a count, or as names with commas between. " +
      "A set-up is needed whenever a machine changes to another family, or to an order that has none.";
    this.element = card("Stages and machines", this.rows, el("p.hint", hint), el("div", this.addButton));
  }

  /** `known` are settings from an example or from an earlier list. */
  reset(preview, known) {
    this.preview = preview;
    this.hasColumns = preview.layout === "row_per_job" && !preview.columns.some(({ field }) => field === "stage");
    const knownStages = (known.stages ?? []).map(({ name, machines, setup }) => ({
      name,
      column: this.hasColumns ? (known.columns?.[name] ?? name) : null,
      machines: [machines].flat().join(", "),
      setup: setup?.default ?? "",
    }));
    // With a row for each operation, today's list may name a work centre that the last one did not.
    const isKnown = ({ name }) => knownStages.some((stage) => stage.name === name);
    const suggested = this.hasColumns && knownStages.length ? [] : preview.suggested_stages.filter((stage) => !isKnown(stage));
    this.stages = [...knownStages, ...suggested.map((stage) => ({ machines: "1", setup: "", ...stage }))];
    this.render();
  }

  showUnit(unit) {
    setText(this.setupTitle, `Set-up (${UNIT_SYMBOL[unit]})`);
  }

  unusedStage() {
    const isFree = ({ field, header }) => header && !field && !this.stages.some(({ column }) => column === header);
    const column = this.hasColumns ? (this.preview.columns.find(isFree)?.header ?? "") : null;
    return { name: column || `Stage ${this.stages.length + 1}`, column, machines: "1", setup: "" };
  }

  settings() {
    const withColumn = this.stages.filter(({ column }) => column);
    return {
      stages: this.stages.map(({ name, machines, setup }) => ({
        name: name.trim(),
        machines: parseMachines(machines),
        ...(Number(setup) !== 0 && { setup: { default: Number(setup) } }),
      })),
      columns: Object.fromEntries(withColumn.map(({ name, column }) => [name.trim(), column])),
    };
  }

  controlFor(setting, [key, part]) {
    if (!["stages", "columns"].includes(setting)) return null;
    const stage = setting === "stages" ? this.stages[key] : this.stages.find(({ name }) => name === key);
    return stage?.controls[setting === "columns" ? "column" : part] ?? stage?.controls.name ?? this.addButton;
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
      this.onChange();
    };
    const common = { "aria-label": `${label}, stage ${this.stages.indexOf(stage) + 1}`, oninput, ...attributes };
    const headers = this.preview.columns.filter(({ header }) => header).map(({ header }) => [header, header]);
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
    for (const stage of this.stages) stage.controls = {};
    const setup = { type: "number", min: 0, step: "any", placeholder: "None" };
    const columns = [
      { title: "Stage", cell: (stage) => this.control(stage, "name", "Name") },
      this.hasColumns && { title: "Times from column", cell: (stage) => this.control(stage, "column", "Column") },
      { title: "Machines", kind: "wide", cell: (stage) => this.control(stage, "machines", "Machines") },
      { title: this.setupTitle, kind: "narrow", cell: (stage) => this.control(stage, "setup", "Set-up time", setup) },
      { title: el("span.unseen", "Actions"), kind: "buttons", cell: (stage) => this.rowButtons(stage) },
    ];
    fill(this.rows, table("Stages", columns.filter(Boolean), this.stages));
  }
}
