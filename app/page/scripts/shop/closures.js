// The holidays, breakdowns and overtime that lie ahead, as part of the shop's editor.

import { daysFields } from "../changes/hours.js";
import { MomentField } from "../changes/moment-field.js";
import { periodChanges, periodsAhead } from "../changes/periods.js";
import { PlaceField } from "../changes/place-field.js";
import { button, el, fill, iconButton } from "../dom.js";
import { Refusal } from "../failure.js";
import { DAY } from "../format.js";

export class Closures {
  /** Each has the `old` period, if there is one, and `read()`, which gives it as it stands in the form. */
  rows = new Set();

  constructor(plan) {
    this.plan = plan;
    // A person's own are edited in that person's entry.
    this.old = periodsAhead(plan.model).filter(({ place }) => !place.resource);
    this.list = el("div.stack.tight");
    const add = button("Add a holiday", () => this.list.append(this.newRow()));
    fill(
      this.list,
      this.old.map((period) => this.oldRow(period)),
    );
    this.element = el("div.stack.tight", this.list, el("div", add));
  }

  row(label, row, ...fields) {
    this.rows.add(row);
    const remove = () => {
      this.rows.delete(row);
      element.remove();
    };
    const element = el(
      "div.closure",
      { role: "group", "aria-label": label },
      fields,
      iconButton("×", `Take back: ${label}`, remove),
    );
    return element;
  }

  moments(start, end) {
    const fields = [
      new MomentField(this.plan.model.clock, "From", start),
      new MomentField(this.plan.model.clock, "Until", end),
    ];
    return {
      element: el(
        "div.pair",
        fields.map(({ element }) => element),
      ),
      times: () => fields.map(({ ms }) => ms),
    };
  }

  oldRow(old) {
    const when = this.moments(old.start, old.end);
    const shown = String(when.times());
    const read = () =>
      String(when.times()) === shown ? old : { ...old, start: when.times()[0], end: when.times()[1] };
    return this.row(old.title, { read }, el("strong", old.title), when.element);
  }

  newRow() {
    const { model } = this.plan;
    const place = new PlaceField(this.plan, "What closes", { allowsWider: true });
    const from = model.asOf() + DAY;
    const when = model.clock.hasDates ? daysFields(model.clock, from) : this.moments(from, from + DAY);
    const read = () => ({
      list: "downtime",
      title: "A new holiday",
      place: place.value,
      start: when.times()[0],
      end: when.times()[1],
    });
    return this.row("New holiday", { read }, place.element, when.element);
  }

  /** The fields of a re-plan. */
  changes() {
    const periods = [...this.rows].map(({ read }) => read());
    const backwards = periods.find(({ start, end }) => end <= start);
    if (backwards) throw new Refusal(`${backwards.title}: its end must be after its beginning.`);
    const removed = this.old.filter((period) => !periods.includes(period));
    return periodChanges(
      this.plan.model,
      removed,
      periods.filter((period) => !this.old.includes(period)),
    );
  }
}
