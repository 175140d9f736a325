// The schedule's name, when and where it starts, its working hours and how long to search.

import { button, card, el, field, fill, notice, select } from "../dom.js";
import { DAY, HOUR, UNIT_MS, count } from "../format.js";
import { ShiftsForm } from "./shifts-form.js";

const FAR_START_DAYS = 21;

const ownZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

/** The next full hour on the plant's wall clock, as a datetime-local control takes it. */
function nextHour(timeZone) {
  const inAnHour = new Date(Date.now() + HOUR);
  return `${inAnHour.toLocaleString("sv-SE", { timeZone }).slice(0, 13).replace(" ", "T")}:00`;
}

export class TimeForm {
  constructor(name, onChange) {
    this.onChange = onChange;
    this.presets = { name, start: "" };
    this.controls = {
      name: el("input", { value: name }),
      start: el("input", { type: "datetime-local" }),
      timezone: select([]),
      time_unit: select(Object.keys(UNIT_MS).map((unit) => [unit, unit[0].toUpperCase() + unit.slice(1)])),
      time_limit_seconds: el("input", { type: "number", min: 0, max: 3600, step: "any" }),
    };
    for (const control of Object.values(this.controls)) control.addEventListener("input", onChange);
    this.shiftsForm = new ShiftsForm(() => {
      if (this.shiftsForm.shifts.length > 0) this.ensureStart();
      onChange();
    });
    this.startHint = el("span");
    const { controls } = this;
    this.element = card(
      "This schedule",
      el(
        "div.field-grid.pairs",
        field("Name", controls.name),
        field("Plan starts", controls.start, this.startHint),
        field("Plant's time zone", controls.timezone),
        field("Times are in", controls.time_unit, "Unless a column names its unit."),
        field("Search for at most", controls.time_limit_seconds, "Seconds. It ends sooner once proved."),
      ),
    );
  }

  /** `known` are settings from an example or from an earlier list. */
  reset(known) {
    const { controls } = this;
    const zone = known.timezone ?? ownZone();
    const zones = [...new Set([zone, "UTC", ...Intl.supportedValuesOf("timeZone")])].sort();
    fill(controls.timezone, zones.map((name) => el("option", { value: name }, name.replaceAll("_", " "))));
    controls.timezone.value = zone;
    controls.name.value = known.name ?? controls.name.value;
    controls.start.value = known.start ?? controls.start.value;
    controls.time_unit.value = known.time_unit ?? "minutes";
    controls.time_limit_seconds.value = known.time_limit_seconds ?? 10;
    this.shiftsForm.reset(known.shifts ?? []);
    if (known.shifts) this.ensureStart();
  }

  ensureStart() {
    if (this.controls.start.value) return;
    this.presets.start = nextHour(this.controls.timezone.value);
    this.controls.start.value = this.presets.start;
  }

  /** The name and the start, where they are not the presets. */
  typed() {
    const own = Object.keys(this.presets).filter((name) => this.controls[name].value !== this.presets[name]);
    return Object.fromEntries(own.map((name) => [name, this.controls[name].value]));
  }

  /** With a start that was only preset, and long before the list's dates, any order is on time. */
  caution() {
    const { start } = this.controls;
    const days = (Date.parse(this.earliest) - Date.parse(start.value.slice(0, 10))) / DAY;
    if (start.value !== this.presets.start || !(days >= FAR_START_DAYS)) return null;
    const weeks = count(Math.round(days / 7), "week");
    const text = `The plan starts now, ${weeks} before the list's first date, so its orders may only seem on time.`;
    const goToStart = () => start.focus();
    return notice("warning", "Is the start right?", el("p", text), button("Change the start", goToStart));
  }

  expectDates({ has_dates: hasDates, earliest_date: earliest }) {
    this.earliest = earliest;
    if (hasDates) this.ensureStart();
    const startThen = () => {
      this.controls.start.value = `${earliest}T00:00`;
      this.onChange();
    };
    const useEarliest = earliest && button(earliest, startThen, { kind: "link", title: "Start on that day" });
    fill(this.startHint, useEarliest ? ["First date in the file: ", useEarliest] : "Needed for dates and shifts.");
  }

  settings() {
    const { name, start, timezone, time_unit: unit, time_limit_seconds: limit } = this.controls;
    const { shifts } = this.shiftsForm;
    return {
      name: name.value.trim() || undefined,
      start: start.value ? `${start.value.slice(0, 16)}:00` : undefined,
      timezone: start.value ? timezone.value : undefined,
      time_unit: unit.value,
      time_limit_seconds: limit.value === "" ? undefined : limit.valueAsNumber,
      shifts: shifts.length > 0 ? shifts : undefined,
    };
  }

  placeOf(setting, [index]) {
    return setting === "shifts" && index !== undefined && `Shift ${Number(index) + 1}`;
  }

  controlFor(setting) {
    if (setting === "shifts") return this.shiftsForm.element.querySelector("input, button");
    return Object.hasOwn(this.controls, setting) ? this.controls[setting] : null;
  }
}
