// An order list with its settings. After each change the service reads the file again, and the page shows the result.

import { AimFields } from "../aims/aim-fields.js";
import { jsonOf, postFile } from "../api.js";
import { card, el, fill, setText } from "../dom.js";
import { count } from "../format.js";
import { PastShop } from "../past-shop.js";
import { deviceStorage } from "../storage.js";
import { plainNotes } from "./notes.js";
import { Questions } from "./questions.js";
import { ReadingForm } from "./reading-form.js";
import { explainFault } from "./remedies.js";
import { StagesForm } from "./stages-form.js";
import { Step } from "./step.js";
import { TimeForm } from "./time-form.js";
import { describeRequest, describeRows } from "./what-was-read.js";

const TYPING_PAUSE_MS = 300;

/** Lists with the same headers are taken to come from the same shop. */
const shopKey = (preview) => `shop.${JSON.stringify(preview.columns.map(({ header }) => header))}`;

export class OrderListStep {
  reading = new AbortController();
  preview = null;
  /** True until the stages and times have been set up for this sheet. */
  needsForms = true;

  constructor(file, exampleSettings, startOver) {
    Object.assign(this, { file, exampleSettings });
    const changed = () => this.readSoon();
    this.stagesForm = new StagesForm(changed);
    this.timeForm = new TimeForm(file.name.replace(/\.\w+$/, ""), changed);
    this.readingForm = new ReadingForm(({ isNewTable }) => {
      this.preview = null;
      this.needsForms ||= isNewTable;
      this.read();
    });
    this.questions = new Questions(({ times_in: unit }) => {
      if (unit && !this.pastShop.shop) this.timeForm.controls.time_unit.value = unit;
      this.rememberShop();
      this.read();
    });
    this.timeForm.controls.time_unit.addEventListener("input", () => this.questions.forget("unit"));
    this.aimFields = new AimFields({ isReplan: false, onChange: changed });
    this.timeForm.controls.time_limit_seconds.parentElement.after(...this.aimFields.elements);
    this.pastShop = new PastShop({
      onChoose: () => this.readingForm.onChange({ isNewTable: true }),
      onError: (error, retry) => this.step.fail(error, retry),
    });
    this.step = new Step(file, {
      post: () => this.post(),
      explain: (fault) => explainFault(fault, this),
      headControl: [this.pastShop.element, this.readingForm.sheetField],
      startOver,
    });
    const shop = el("div.stack", this.stagesForm.element, this.timeForm.shiftsForm.element);
    this.forms = el("div.forms", { hidden: true }, shop, this.timeForm.element);
    this.result = el("div.stack");
    fill(this.step.body, this.questions.element, this.forms, card("What was read", this.result, this.readingForm.element));
    this.element = this.step.element;
    this.read();
  }

  settings() {
    return this.questions.answered(this.formSettings());
  }

  formSettings() {
    const reading = this.readingForm.settings();
    if (this.needsForms) return reading;
    const { stages, columns } = this.stagesForm.settings();
    return { ...this.timeForm.settings(), ...this.aimFields.settings(), ...reading, stages, columns: { ...reading.columns, ...columns } };
  }

  async post() {
    clearTimeout(this.timer);
    this.rememberShop();
    return jsonOf(await postFile("schedules/import", this.file, this.pastShop.completed(this.settings())));
  }

  /** Done on every change, so that mending a cell and dropping the file again loses no settings. */
  rememberShop() {
    // The name and the start belong to one list; the rest describes the shop.
    const { name, start, ...shop } = this.settings();
    if (this.preview && !this.exampleSettings) deviceStorage.write(shopKey(this.preview), shop);
  }

  readSoon() {
    this.rememberShop();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.read(), TYPING_PAUSE_MS);
  }

  async read() {
    this.reading.abort();
    this.reading = new AbortController();
    const { signal } = this.reading;
    this.result.setAttribute("aria-busy", "true");
    try {
      if (!this.preview) await this.loadPreview(signal);
      const { stages, time_unit: unit, columns } = this.formSettings();
      await this.questions.ask(this.file, { ...this.readingForm.settings(), stages, time_unit: unit, columns }, signal);
      this.stagesForm.showUnit(this.settings().time_unit);
      const settings = this.pastShop.completed(this.settings());
      const response = await postFile("schedules/import?dry_run=true", this.file, settings, signal);
      const request = await jsonOf(response);
      const notes = JSON.parse(response.headers.get("Dueline-Notes") ?? "[]");
      fill(this.result, describeRequest(request, plainNotes(notes)));
      this.step.ready(`${count(request.jobs.length, "order")} ready to solve.`);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.result, this.preview ? describeRows(this.preview) : el("p.muted", "Nothing yet."));
      this.step.fail(error, () => this.read());
    }
    this.result.setAttribute("aria-busy", "false");
  }

  async loadPreview(signal) {
    const preview = await jsonOf(await postFile("schedules/import/preview", this.file, this.readingForm.settings(), signal));
    this.preview = preview;
    const remembered = this.exampleSettings || this.pastShop.shop ? null : deviceStorage.read(shopKey(preview));
    if (this.needsForms) {
      const known = this.pastShop.known(preview) ?? this.exampleSettings ?? remembered ?? {};
      this.stagesForm.reset(preview, known);
      this.timeForm.reset(known);
      if (this.pastShop.shop?.start) this.timeForm.ensureStart();
      // The shop's set-up and transfer times are in its own unit.
      this.timeForm.controls.time_unit.disabled = this.pastShop.shop !== null;
      this.aimFields.reset(known);
      this.readingForm.adoptColumns(known.columns ?? {});
      this.questions.recall(known);
      this.needsForms = false;
    } else if (preview.layout !== this.stagesForm.preview.layout) {
      this.stagesForm.reset(preview, {});
    }
    this.timeForm.expectDates(preview);
    this.readingForm.show(preview);
    this.forms.hidden = false;
    const about = [
      count(preview.row_count, "row"),
      remembered && "shop settings from your last list with these columns",
      this.pastShop.shop && "with that shop's holidays and other rules",
    ];
    setText(this.step.subtitle, about.filter(Boolean).join(" · "));
  }
}
