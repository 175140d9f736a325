// How a fresh order list is read against a shop that is known: as the last list was, unless the planner says otherwise.

import { getJson, schedulePath } from "../api.js";
import { el, field, fill, select } from "../dom.js";
import { Questions } from "../new/questions.js";
import { ReadingForm } from "../new/reading-form.js";
import { explainFault } from "../new/remedies.js";

export class ListReading {
  /** The old schedule's shop, with its list's reading settings. */
  shop = null;
  isNewTable = true;

  constructor(plan, file, onChange) {
    this.plan = plan;
    this.readingForm = new ReadingForm(file, ({ isNewTable }) => {
      this.isNewTable ||= isNewTable;
      onChange();
    });
    this.questions = new Questions(this.readingForm);
    this.stageFields = el("div.field-grid");
    this.stageControls = new Map();
    this.readingForm.element.append(this.stageFields, this.readingForm.columnsElement);
  }

  /** Brings the columns and the questions up to date. */
  async refresh(signal) {
    const { readingForm } = this;
    this.shop ??= await getJson(`${schedulePath(this.plan.schedule.id)}/shop`, signal);
    const { stages, time_unit, start } = this.shop;
    const names = this.plan.model.stages.map(({ label }) => label);
    if (this.isNewTable) {
      this.first = await readingForm.firstLook(signal);
      // The service itself tries the last list's spellings, and does without them where they do not fit.
      const { date_order, decimal_mark, encoding, ...earlier } = this.shop;
      readingForm.adopt(earlier, this.first, this.first.layout === "row_per_job" ? names : []);
      this.isNewTable = false;
    }
    const preview = await readingForm
      .preview({ ...this.settings(), stages, time_unit, start }, signal)
      .catch((error) => {
        // What is wrong with the settings is told by the import that follows.
        if (error.status !== 422) throw error;
        return this.first;
      });
    readingForm.show(preview);
    this.questions.show(preview.questions);
    this.showStageColumns(preview, preview.layout === "row_per_job" ? names : []);
  }

  showStageColumns(preview, stages) {
    const options = [["", "Work it out"], ...preview.columns.map(({ reference }) => [reference, reference])];
    const control = (stage) => {
      const onchange = ({ target: { value } }) =>
        this.readingForm.replace({ columns: { [stage]: null } }, value ? { columns: { [stage]: value } } : {});
      return select(options, this.settings().columns[stage], { onchange });
    };
    this.stageControls = new Map(stages.map((stage) => [stage, control(stage)]));
    fill(
      this.stageFields,
      [...this.stageControls].map(([stage, each]) => field(`${stage} column`, each)),
    );
  }

  settings() {
    return this.readingForm.settings();
  }

  explain(fault) {
    return explainFault(fault, this.readingForm, { controlFor: (_, [stage]) => this.stageControls.get(stage) });
  }
}
