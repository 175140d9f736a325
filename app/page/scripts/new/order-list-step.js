// An order list with its settings. After each change the service reads the file again, and the page shows the result.

import { AimFields } from "../aims/aim-fields.js";
import { jsonOf, postFile } from "../api.js";
import { card, el, fill, notice, setText } from "../dom.js";
import { count } from "../format.js";
import { PastShop } from "../past-shop.js";
import { ReliabilityFields } from "../risk/reliability-fields.js";
import { tabStorage } from "../storage.js";
import { plainNotes } from "./notes.js";
import { Questions } from "./questions.js";
import { ReadingForm } from "./reading-form.js";
import { explainFault } from "./remedies.js";
import { StagesForm } from "./stages-form.js";
import { Step } from "./step.js";
import { StockForm } from "./stock-form.js";
import { TimeForm } from "./time-form.js";
import { describeRequest } from "./what-was-read.js";

const TYPING_PAUSE_MS = 300;

/** Lists with the same headers are taken to come from the same shop. */
const shopKey = ({ columns }) => `shop.${JSON.stringify(columns.filter((each) => !each.in_routes).map(({ header }) => header))}`;

export class OrderListStep {
  reading = new AbortController();
  /** Null until the service has found the table, and again after a change that gives other headers. */
  key = null;
  /** True until the forms have been filled for this table and this shop. */
  needsForms = true;

  constructor(file, exampleSettings, startOver) {
    Object.assign(this, { file, exampleSettings });
    const changed = () => this.readSoon();
    this.stagesForm = new StagesForm(changed);
    this.timeForm = new TimeForm(file.name.replace(/\.\w+$/, ""), changed);
    this.stockForm = new StockForm(() => this.timeForm.settings(), changed);
    const onReading = ({ isNewTable }) => {
      this.isNewTable ||= isNewTable;
      this.read();
    };
    this.readingForm = new ReadingForm(file, onReading, this.stagesForm);
    this.questions = new Questions(this.readingForm, (settings) => this.stagesForm.adopt(settings));
    this.timeForm.controls.time_unit.addEventListener("input", ({ target }) => {
      this.stagesForm.changeUnit(target.value);
      delete this.readingForm.values.times_in;
    });
    this.aimFields = new AimFields({ isReplan: false, onChange: changed });
    this.timeForm.controls.time_limit_seconds.parentElement.after(...this.aimFields.elements);
    this.reliability = new ReliabilityFields({ isReplan: false, onChange: changed });
    this.aimFields.elements.at(-1).after(...this.reliability.elements);
    this.pastShop = new PastShop({
      onChoose: () => {
        this.needsForms = true;
        this.readingForm.forgetLasting();
        this.read();
      },
      onError: (error, retry) => this.step.fail(error, retry),
    });
    this.step = new Step(file, {
      post: () => this.post(),
      explain: (fault) => explainFault(fault, this.readingForm, this.timeForm, this.stagesForm, this.stockForm),
      headControl: [this.pastShop.element, this.readingForm.sheetField],
      startOver,
    });
    const shop = el("div.stack", this.stagesForm.element, this.timeForm.shiftsForm.element);
    this.forms = el("div.forms", { hidden: true }, shop, this.timeForm.element);
    this.result = el("div.stack");
    const columns = card("The file's columns", this.readingForm.columnsElement, this.readingForm.element);
    fill(this.step.body, this.questions.element, this.stockForm.element, columns, this.forms, card("What was read", this.result));
    this.element = this.step.element;
    this.read();
  }

  /** The forms' settings with the reading settings, and all of the shop that the forms have no control for. */
  settings() {
    const reading = this.readingForm.settings();
    const { stages, columns } = this.stagesForm.settings();
    const own = { ...this.timeForm.settings(), ...this.aimFields.settings(), ...this.reliability.settings(), ...this.stockForm.settings(), stages };
    return { ...this.pastShop.completed(own), ...reading, columns: { ...reading.columns, ...columns } };
  }

  async post() {
    clearTimeout(this.timer);
    this.remember();
    const schedule = await jsonOf(await postFile("schedules/import", this.file, this.settings()));
    tabStorage.write(`typed.${this.key}`, null);
    return schedule;
  }

  /** Done on every change, so that mending the file and dropping it again loses nothing. */
  remember() {
    // A list whose routings are still to come would forget what was confirmed of them.
    if (this.needsForms || this.exampleSettings || !this.stagesForm.hasTimes()) return;
    // The name, the start and the mended cells belong to one list; the rest describes the shop.
    const { name, start, cells, skip_rows, routes, ...shop } = this.settings();
    this.pastShop.remember({ ...shop, answered: this.questions.answered });
    tabStorage.write(`typed.${this.key}`, this.timeForm.typed());
  }

  readSoon() {
    this.remember();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.read(), TYPING_PAUSE_MS);
  }

  async read() {
    this.reading.abort();
    this.reading = new AbortController();
    const { signal } = this.reading;
    this.result.setAttribute("aria-busy", "true");
    try {
      const preview = await this.look(signal);
      if (this.stagesForm.stages.length === 0) this.sayWhatIsMissing(preview);
      else await this.tryImport(signal);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.result, el("p.muted", "Nothing yet."));
      this.readingForm.show(this.shown ?? null);
      this.step.fail(error, () => this.read());
    }
    this.result.setAttribute("aria-busy", "false");
  }

  /** Brings the stages, the columns and the questions up to date with the settings. */
  async look(signal) {
    const { readingForm, stagesForm } = this;
    if (this.needsForms || this.isNewTable) this.takeTable(await readingForm.firstLook(signal));
    const suggested = await readingForm.preview(readingForm.settings(), signal);
    stagesForm.follow(suggested);
    this.remember();
    const { stages, time_unit, start, columns, materials } = this.settings();
    const settings = { ...readingForm.settings(), stages, time_unit, start, columns, materials };
    this.shown = await readingForm.preview(stages.length > 0 ? settings : readingForm.settings(), signal).catch((error) => {
      // What is wrong with the stages is told by the import that follows.
      if (error.status !== 422) throw error;
      return suggested;
    });
    this.shown = stagesForm.withBases(this.shown, suggested);
    this.timeForm.expectDates(this.shown);
    this.stockForm.follow(this.shown);
    readingForm.show(this.shown);
    this.questions.show(this.shown.questions);
    this.forms.hidden = false;
    const about = [count(this.shown.row_count, "row"), this.pastShop.origin(), this.keptTyped && "the name and start that you typed"];
    setText(this.step.subtitle, about.filter(Boolean).join(" · "));
    return this.shown;
  }

  takeTable(preview) {
    const isOtherSheet = this.sheet !== preview.sheet;
    Object.assign(this, { key: shopKey(preview), sheet: preview.sheet, isNewTable: false, shown: preview });
    if (!this.exampleSettings) this.pastShop.recall(this.key);
    const known = this.pastShop.known(preview) ?? this.exampleSettings ?? {};
    this.readingForm.adopt(known, preview);
    if (!this.needsForms && !isOtherSheet) return;
    this.questions.answered = known.answered ?? [];
    this.stagesForm.reset(known);
    const typed = this.exampleSettings ? null : tabStorage.read(`typed.${this.key}`);
    this.keptTyped ??= Boolean(typed?.name || typed?.start);
    this.timeForm.reset({ ...known, ...typed });
    if (this.pastShop.needsStart()) this.timeForm.ensureStart();
    // The shop's set-up and transfer times are in its own unit.
    this.timeForm.controls.time_unit.disabled = this.pastShop.isChosen();
    this.stockForm.reset(known);
    this.aimFields.reset(known);
    this.reliability.reset(known);
    this.needsForms = false;
  }

  sayWhatIsMissing({ missing, questions }) {
    const unasked = missing.filter((text) => !questions.some((question) => question.text === text));
    const advice = "Answer the questions below, say what each column holds, or add a stage or a file of routings.";
    fill(this.result, el("p.muted", "Nothing yet."));
    this.step.hold(notice("warning", "No stage is known yet", [...unasked, advice].map((text) => el("p", text))));
  }

  async tryImport(signal) {
    const response = await postFile("schedules/import?dry_run=true", this.file, this.settings(), signal);
    const request = await jsonOf(response);
    // The columns' card has the note on the character set, beside its control.
    const notes = JSON.parse(response.headers.get("Dueline-Notes") ?? "[]").filter((note) => !note.endsWith("`encoding`."));
    fill(this.result, describeRequest(request, plainNotes(notes)));
    this.step.ready(`${count(request.jobs.length, "order")} ready to solve.`, this.timeForm.caution());
  }
}
