// Today's export as the whole order book. What the service makes of it is shown before anything is stored.

import { jsonOf, postFile, schedulePath } from "../api.js";
import { button, el, field, fill, select } from "../dom.js";
import { failureNotice } from "../failure.js";
import { count, number } from "../format.js";
import { plainNotes } from "../new/notes.js";
import { TimingFields, calmAims, changeDialog } from "./dialog.js";
import { ListReading } from "./list-reading.js";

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

class FreshList {
  checking = new AbortController();

  constructor(plan, file) {
    Object.assign(this, { plan, file });
    const check = () => this.check();
    this.reading = new ListReading(plan, file, check);
    this.timing = new TimingFields(plan, Math.max(plan.model.present() ?? -Infinity, plan.model.now));
    this.timing.now.input.addEventListener("change", check);
    this.listedTimes = select(LISTED_TIMES, "", { onchange: check });
    this.name = el("input", { value: file.name.replace(/\.\w+$/, "") });
    this.result = el("div.stack.tight.fresh-list", { role: "status" }, el("p.muted", "Reading the file…"));
    const { readingForm, questions } = this.reading;
    const listedTimes = field("Its times are", this.listedTimes, "For a list without statuses.");
    this.elements = [
      [this.result, readingForm.sheetField, questions.element, readingForm.element],
      [el("div.pair", field("Name", this.name), listedTimes), this.timing.element],
    ];
    check();
  }

  post(query, signal) {
    const { schedule, request } = this.plan;
    const own = { name: this.name.value.trim() || undefined, listed_times: this.listedTimes.value || undefined };
    const settings = { ...calmAims(request), ...this.timing.settings(), ...own, ...this.reading.settings() };
    return postFile(`${schedulePath(schedule.id)}/replan/import${query}`, this.file, settings, signal);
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
      const response = await this.post("?dry_run=true", signal);
      const notes = plainNotes(JSON.parse(response.headers.get("Dueline-Notes") ?? "[]"));
      const list =
        notes.length > 0 &&
        el(
          "ul.notes",
          notes.map((note) => el("li", note)),
        );
      fill(this.result, el("strong", tally(await jsonOf(response), this.plan)), list);
    } catch (error) {
      if (signal.aborted) return;
      fill(
        this.result,
        failureNotice(error, { retry: () => this.check(), explain: (fault) => this.reading.explain(fault) }),
      );
    }
    this.result.ariaBusy = false;
  }

  async send() {
    // Until then the earlier list's columns and answers are not in the settings.
    await this.checked;
    return jsonOf(await this.post(""));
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
    send: () => list.send(),
    explain: (fault) => list.reading.explain(fault),
    aside: button("Start a new schedule instead", () => plan.startAnew(file), { kind: "link" }),
  });
}

export function chooseExport(plan) {
  return new Promise((resolve) => {
    const onchange = ({ target }) => resolve(loadExport(plan, target.files[0]));
    el("input", { type: "file", onchange, oncancel: () => resolve(null) }).click();
  });
}
