// How a fresh order list is read against a shop that is known: as the last list was, unless the planner says otherwise.

import { getJson, jsonOf, postFile, schedulePath } from "../api.js";
import { el, field, fill, select } from "../dom.js";
import { Questions } from "../new/questions.js";
import { ReadingForm } from "../new/reading-form.js";
import { explainFault } from "../new/remedies.js";

export class ListReading {
  /** The old schedule's shop, with its list's reading settings. */
  shop = null;
  preview = null;
  /** By the stage's name, where the list has a column for each stage. */
  stageColumns = new Map();

  constructor(plan, file, onChange) {
    Object.assign(this, { plan, file, onChange });
    this.questions = new Questions(onChange);
    this.readingForm = new ReadingForm(({ isNewTable }) => {
      this.preview = null;
      if (isNewTable) this.stageColumns.clear();
      onChange();
    });
    this.stageFields = el("div.field-grid");
    this.readingForm.element.append(this.stageFields);
  }

  /** Looks at the file's headers if they may have changed, and brings the questions up to date. */
  async refresh(signal) {
    const isFirst = this.shop === null;
    const shop = this.shop ?? (await getJson(`${schedulePath(this.plan.schedule.id)}/shop`, signal));
    if (!this.preview) {
      const response = await postFile("schedules/import/preview", this.file, this.readingForm.settings(), signal);
      this.preview = await jsonOf(response);
      this.shop = shop;
      if (isFirst) this.questions.recall(shop);
      this.showColumns(isFirst);
    }
    await this.questions.ask(
      this.file,
      { ...this.unanswered(), stages: shop.stages, time_unit: shop.time_unit },
      signal,
    );
  }

  showColumns(isFirst) {
    const headers = this.preview.columns.map(({ header }) => header).filter(Boolean);
    const earlier = Object.entries(this.shop.columns ?? {}).filter(
      ([, header]) => header === null || headers.includes(header),
    );
    if (isFirst) this.readingForm.adoptColumns(Object.fromEntries(earlier));
    this.readingForm.show(this.preview);
    const options = [["", "Work it out"], ...headers.map((header) => [header, header])];
    const stages = this.preview.layout === "row_per_job" ? this.plan.model.stages.map(({ label }) => label) : [];
    const chosen = (stage) => this.stageColumns.get(stage)?.value ?? new Map(earlier).get(stage);
    this.stageColumns = new Map(
      stages.map((stage) => [stage, select(options, chosen(stage), { onchange: this.onChange })]),
    );
    fill(
      this.stageFields,
      [...this.stageColumns].map(([stage, control]) => field(`${stage} column`, control)),
    );
  }

  unanswered() {
    const settings = this.readingForm.settings();
    const named = [...this.stageColumns].filter(([, { value }]) => value).map(([stage, { value }]) => [stage, value]);
    return { ...settings, columns: { ...settings.columns, ...Object.fromEntries(named) } };
  }

  settings() {
    return this.questions.answered(this.unanswered());
  }

  explain(fault) {
    const stagesForm = { controlFor: (_, [stage]) => this.stageColumns.get(stage) };
    return explainFault(fault, { readingForm: this.readingForm, stagesForm, timeForm: { controlFor: () => null } });
  }
}
