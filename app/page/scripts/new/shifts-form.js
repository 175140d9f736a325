// The shop's weekly shifts. With none, it never closes.

import { button, card, el, fill, iconButton } from "../dom.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

export class ShiftsForm {
  shifts = [];

  constructor(onChange) {
    this.onChange = onChange;
    this.rows = el("div.stack.tight");
    this.addButton = button("Add a shift", () => this.add());
    this.element = card("Working hours", this.rows, el("div", this.addButton));
  }

  reset(shifts) {
    this.shifts = structuredClone(shifts);
    this.render();
  }

  add() {
    const from = this.shifts.at(-1)?.to || "08:00";
    const to = String((Number(from.slice(0, 2)) + 8) % 24).padStart(2, "0") + from.slice(2);
    this.reset([...this.shifts, { days: DAYS.slice(0, 5), from, to }]);
    this.onChange();
  }

  remove(shift) {
    this.reset(this.shifts.filter((other) => other !== shift));
    this.addButton.focus();
    this.onChange();
  }

  row(shift, index) {
    const dayToggle = (day) => {
      const onchange = (event) => {
        shift.days = DAYS.filter((other) => (other === day ? event.target.checked : shift.days.includes(other)));
        this.onChange();
      };
      const box = el("input.unseen", { type: "checkbox", checked: shift.days.includes(day), onchange });
      return el("label.day", box, day[0].toUpperCase() + day.slice(1));
    };
    const time = (end, label) => {
      const oninput = (event) => {
        shift[end] = event.target.value;
        this.onChange();
      };
      return el("input", { type: "time", value: shift[end], "aria-label": label, oninput });
    };
    const remove = iconButton("×", `Remove shift ${index + 1}`, () => this.remove(shift));
    return el(
      "div.shift",
      { role: "group", "aria-label": `Shift ${index + 1}` },
      el("div.days", DAYS.map(dayToggle)),
      el("div.hours", time("from", "From"), "to", time("to", "To"), remove),
    );
  }

  render() {
    const rows = this.shifts.map((shift, index) => this.row(shift, index));
    fill(this.rows, rows.length ? rows : el("p.muted", "Open day and night, every day."));
  }
}
