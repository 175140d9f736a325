// The controls for what a plan aims at, and for a limit on lateness.

import { el, field, fill, select, setText } from "../dom.js";
import { DAY, HOUR, lengthOf } from "../format.js";
import { OFFERED_AIMS, objectivesFor, offeredAimOf, subjectOf } from "./aims.js";

const OWN_AIMS = "own";
const LIMIT_UNITS = {
  hours: { ms: HOUR, iso: (amount) => `PT${amount}H` },
  days: { ms: DAY, iso: (amount) => `P${amount}D` },
};

export class AimFields {
  constructor({ isReplan, onChange = () => {} }) {
    this.isReplan = isReplan;
    this.hint = el("span");
    const choose = () => {
      this.showHint();
      onChange();
    };
    this.aim = select([], null, { oninput: choose });
    this.limit = el("input", { type: "number", min: 0, step: "any", placeholder: "No limit", oninput: onChange });
    const units = Object.keys(LIMIT_UNITS).map((unit) => [unit, unit]);
    this.limitUnit = select(units, "days", { "aria-label": "Unit of the limit", oninput: onChange });
    const limitField = field("No order later than", this.limit, "Kept before the aim, wherever it can be.");
    limitField.querySelector(".hint").before(el("div.with-unit", this.limit, this.limitUnit));
    this.elements = [field("Aim", this.aim, this.hint), limitField];
    this.reset({});
  }

  /** `known` is a request, or the settings of an earlier list. */
  reset({ objectives, tardiness_limit: limit, time_unit: unit }) {
    this.ownObjectives = objectives;
    const offered = offeredAimOf(objectives);
    const options = Object.entries(OFFERED_AIMS).map(([aim, { label }]) => el("option", { value: aim }, label));
    fill(this.aim, options, !offered && el("option", { value: OWN_AIMS }, "As before"));
    this.aim.value = offered ?? OWN_AIMS;
    this.showHint();
    const ms = lengthOf(limit, unit);
    this.limitUnit.value = ms !== null && ms % DAY !== 0 ? "hours" : "days";
    this.limit.value = ms === null ? "" : ms / LIMIT_UNITS[this.limitUnit.value].ms;
  }

  showHint() {
    const own = () => `In this order: ${this.ownObjectives.map(subjectOf).join(", ")}.`;
    setText(this.hint, OFFERED_AIMS[this.aim.value]?.hint ?? own());
  }

  /** Null stands for the default. A re-plan needs that said, or it would carry the old value over. */
  settings() {
    const { value: aim } = this.aim;
    const unset = this.isReplan ? null : undefined;
    return {
      objectives: aim === OWN_AIMS ? this.ownObjectives : (objectivesFor(aim, this) ?? unset),
      tardiness_limit:
        this.limit.value === "" ? unset : LIMIT_UNITS[this.limitUnit.value].iso(this.limit.valueAsNumber),
    };
  }
}
