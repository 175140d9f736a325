// The stock and deliveries of a new schedule. It is shown only for a list that names materials, or a shop that has them.

import { PlantClock } from "../clock.js";
import { card } from "../dom.js";
import { MaterialsEditor } from "../materials/editor.js";

const MATERIAL_ROLES = ["material", "consumes"];

export class StockForm {
  materials = [];
  shop = {};

  /** `timeSettings()` gives the schedule's start, zone and unit. */
  constructor(timeSettings, onChange) {
    this.timeSettings = () => {
      const { start, timezone, time_unit } = timeSettings();
      return { start, timezone, time_unit };
    };
    this.editor = new MaterialsEditor(this.materials, this.shop, this.timeSettings);
    this.element = card("Stock and deliveries", this.editor.element);
    this.element.hidden = true;
    this.element.addEventListener("input", onChange);
    this.element.addEventListener("click", ({ target }) => target.type === "button" && onChange());
  }

  /** `known` are settings from an earlier list or schedule. */
  reset(known) {
    this.materials.splice(0, Infinity, ...structuredClone(known.materials ?? []));
    this.drawnFor = null;
  }

  follow({ columns }) {
    this.element.hidden = this.materials.length === 0 && !columns.some(({ field }) => MATERIAL_ROLES.includes(field));
    const { start, timezone, time_unit: unit } = this.timeSettings();
    const key = String([Boolean(start), timezone, unit]);
    if (key === this.drawnFor) return;
    this.drawnFor = key;
    // Deliveries are typed on the wall clock, for which it does not matter where time 0 is.
    this.shop.clock = new PlantClock(unit, start && `${start}Z`, timezone);
    this.editor.render();
  }

  /** One that is still being named is left out. */
  settings() {
    const named = this.materials.filter(({ name }) => name);
    return { materials: named.length > 0 ? named : undefined };
  }

  placeOf(setting, [index]) {
    return setting === "materials" && this.settings().materials?.[index]?.name;
  }

  controlFor(setting) {
    return setting === "materials" ? this.element.querySelector("summary, button") : null;
  }
}
