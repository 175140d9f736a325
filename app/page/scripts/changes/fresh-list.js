// Today's export as the whole order book. What the service makes of it is shown before anything is stored.

import { jsonOf } from "../api.js";
import { button, el, field, fill, notice, select } from "../dom.js";
import { failureNotice } from "../failure.js";
import { pickFile } from "../file-picker.js";
import { count, number } from "../format.js";
import { plainWarnings } from "../wording.js";
import { TimingFields, changeDialog } from "./dialog.js";
import { ListReading } from "./list-reading.js";
import { sendExport } from "./sending.js";

const LISTED_TIMES = [
  ["", "Work it out"],
  ["remaining", "The work that is left"],
  ["whole", "Whole orders' times"],
];

function tally(request, { facts }) {
  const ids = new Set(request.jobs.map(({ id }) => String(id)));
  const known = [...ids].filter((id) => facts.jobs.has(id)).length;
  const are = (amount) => `${amount === 0 ? "none" : number(amount)} ${amount > 1 ? "are" : "is"}`;
  return `${count(ids.size, "order")}: ${are(ids.size - known)} new, and ${are(facts.jobs.size - known)} finished or gone.`;
}

/** The orders with a must-ship date that the list lacks, such as a promise that has not reached the ERP yet. */
class MissingOrders {
  element = el("div.stack.tight");
  /** A tick box by the order's id. */
  boxes = new Map();

  constructor({ model }, onChange) {
    Object.assign(this, { model, onChange });
  }

  /** `request` is what the list would make, as of `now`. Returns whether there is an order that was not named before. */
  show(request, now) {
    const { clock, orders } = this.model;
    // An order that is gone stays, without its dates, while a machine is still running it.
    const listed = new Set(request.jobs.filter((job) => job.deadline ?? job.due_date).map(({ id }) => String(id)));
    const fresh = [...orders.values()].filter(
      ({ id, hasOwnDeadline }) => hasOwnDeadline && !listed.has(id) && !this.boxes.has(id),
    );
    for (const { id, operations } of fresh) {
      this.boxes.set(
        id,
        el("input", { type: "checkbox", checked: operations.at(-1).end > now, onchange: this.onChange }),
      );
    }
    const line = ([id, box]) =>
      el("label.check", box, `Keep ${id}, which must ship by ${clock.deadline(orders.get(id).deadline)}`);
    if (fresh.length > 0) {
      fill(
        this.element,
        notice("warning", "The list lacks orders that have a must-ship date", [...this.boxes].map(line)),
      );
    }
    return fresh.length > 0;
  }

  kept() {
    const ids = [...this.boxes].filter(([, box]) => box.checked).map(([id]) => id);
    return ids.length > 0 ? ids : undefined;
  }
}

class FreshList {
  checking = new AbortController();

  constructor(plan, file) {
    Object.assign(this, { plan, file });
    const check = () => this.check();
    this.reading = new ListReading(plan, file, check);
    this.timing = new TimingFields(plan, plan.model.presentOrLater());
    for (const control of [this.timing.now.input, this.timing.unreported]) control.addEventListener("change", check);
    this.missing = new MissingOrders(plan, check);
    this.listedTimes = select(LISTED_TIMES, "", { onchange: check });
    this.name = el("input", { value: file.name.replace(/\.\w+$/, "") });
    this.result = el("div.stack.tight.fresh-list", { role: "status" }, el("p.muted", "Reading the file…"));
    const { readingForm, questions } = this.reading;
    const listedTimes = field("Its times are", this.listedTimes, "For a list without statuses.");
    this.elements = [
      [this.result, this.missing.element, readingForm.sheetField, questions.element, readingForm.element],
      el("div.pair", field("Name", this.name), listedTimes),
    ];
    check();
  }

  change() {
    const own = { name: this.name.value.trim() || undefined, listed_times: this.listedTimes.value || undefined };
    const body = { ...this.timing.settings(), ...own, keep_jobs: this.missing.kept(), ...this.reading.settings() };
    return { kind: "export", body, file: this.file };
  }

  check() {
    this.checking.abort();
    this.checking = new AbortController();
    this.checked = this.dryRun(this.checking.signal);
  }

  async dryRun(signal) {
    this.result.ariaBusy = true;
    try {
      await this.reading.refresh(signal);
      const response = await sendExport(this.plan, this.change(), { dry_run: true }, signal);
      const request = await jsonOf(response);
      // What is kept changes the reading, so that is asked for again.
      if (this.missing.show(request, this.timing.now.ms)) return await this.dryRun(signal);
      const notes = plainWarnings(JSON.parse(response.headers.get("Dueline-Notes") ?? "[]"));
      const list =
        notes.length > 0 &&
        el(
          "ul.notes",
          notes.map((note) => el("li", note)),
        );
      fill(this.result, el("strong", tally(request, this.plan)), list);
    } catch (error) {
      if (signal.aborted) return;
      fill(
        this.result,
        failureNotice(error, { retry: () => this.check(), explain: (fault) => this.reading.explain(fault) }),
      );
    }
    this.result.ariaBusy = false;
  }

  async changes() {
    // Until then the earlier list's columns and answers are not in the settings.
    await this.checked;
    return [this.change()];
  }
}

export async function loadExport(plan, original) {
  // A copy, because browsers refuse to send a file again once it has been saved over.
  const content = await original.arrayBuffer().catch(() => null);
  // The first screen explains a file that cannot be opened.
  if (!content) return plan.startAnew(original);
  const file = new File([content], original.name);
  const list = new FreshList(plan, file);
  return changeDialog(plan, {
    title: `Re-plan from ${file.name}`,
    fields: list.elements,
    footer: list.timing.element,
    changes: () => list.changes(),
    explain: (fault) => list.reading.explain(fault),
    aside: button("Start a new schedule instead", () => plan.startAnew(file), { kind: "link" }),
  });
}

export async function chooseExport(plan) {
  const file = await pickFile("Today's export");
  return file && loadExport(plan, file);
}
