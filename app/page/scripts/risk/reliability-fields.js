// The controls for how far the times can be trusted, and for when work is to start.

import { el, field, fill, select } from "../dom.js";
import { HOUR, lengthOf, number } from "../format.js";

const LEVELS = [
  ["", "Take them as exact"],
  ["0.1", "Good: usually within 10%"],
  ["0.2", "Fair: usually within 20%"],
  ["0.4", "Rough: usually within 40%"],
];
const STARTS = [
  ["early", "As early as it can"],
  ["just_in_time", "Just in time"],
];

export class ReliabilityFields {
  constructor({ isReplan, onChange = () => {} }) {
    this.unset = isReplan ? null : undefined;
    this.level = select([], null, { oninput: onChange });
    const choose = () => {
      this.showMargin();
      onChange();
    };
    this.start = select(STARTS, "early", { oninput: choose });
    this.margin = el("input", { type: "number", min: 0, step: "any", placeholder: "None", oninput: onChange });
    const marginHint = "Hours before the due date. If empty and times vary, as much as is safe.";
    this.marginField = field("Safety margin", this.margin, marginHint);
    this.elements = [
      field("How reliable are the times?", this.level, "Unless exact, orders at risk are marked and made safer."),
      field("Start work", this.start, "Just in time keeps orders from lying on the floor."),
      this.marginField,
    ];
    this.reset({});
  }

  /** `known` is a request, or the settings of an earlier list. */
  reset({ variation, start_work: start, safety_margin: margin, time_unit: unit }) {
    const level = (variation ?? "") === "" ? "" : String(Number(String(variation).replace(",", ".")));
    const isOffered = LEVELS.some(([value]) => value === level);
    const levels = isOffered ? LEVELS : [...LEVELS, [level, `As before: usually within ${number(level * 100)}%`]];
    fill(
      this.level,
      levels.map(([value, label]) => el("option", { value }, label)),
    );
    this.level.value = level;
    this.start.value = /just/i.test(start) ? "just_in_time" : "early";
    const ms = lengthOf(margin, unit);
    this.margin.value = ms === null ? "" : ms / HOUR;
    this.showMargin();
  }

  showMargin() {
    this.marginField.hidden = this.start.value === "early";
    // A hidden field that the browser objects to would stop the form without a word.
    this.margin.disabled = this.marginField.hidden;
  }

  /** Null stands for the default. A re-plan needs that said, or it would carry the old value over. */
  settings() {
    const isHeldBack = this.start.value !== "early";
    return {
      variation: this.level.value === "" ? this.unset : Number(this.level.value),
      start_work: isHeldBack ? this.start.value : this.unset,
      safety_margin: isHeldBack && this.margin.value !== "" ? `PT${this.margin.valueAsNumber}H` : this.unset,
    };
  }
}
