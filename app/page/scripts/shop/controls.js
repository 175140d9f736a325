// The kinds of control that the shop's editor has. Each is `(spec, target, shop)`, and edits `target[spec.key]` in place.
// A value is written only when the planner changes it, so all else stays exactly as it was stored.

import { MomentField } from "../changes/moment-field.js";
import { el, field, fill, select } from "../dom.js";
import { DAY, UNIT_SYMBOL, asIsoDuration, lengthOf } from "../format.js";
import { ShiftsForm } from "../new/shifts-form.js";
import { matrixTable } from "./matrix.js";

/** Undefined removes the field. */
export function write(target, key, value) {
  if (value === undefined) delete target[key];
  else target[key] = value;
}

export function text({ key, label, hint, required }, target) {
  const oninput = () => write(target, key, input.value.trim() || undefined);
  const input = el("input", { value: target[key] ?? "", required, oninput, autocomplete: "off" });
  return field(label, input, hint);
}

export function amount({ key, label, hint, usual, required, min = 0, step = "any" }, target) {
  const oninput = () => write(target, key, input.value === "" ? undefined : input.valueAsNumber);
  const value = String(target[key] ?? "").replace(",", ".");
  const input = el("input", { type: "number", min, step, value, required, placeholder: usual, oninput });
  return field(label, input, hint);
}

export function timeInput(written, { clock }, onChange, attributes) {
  const ms = lengthOf(written, clock.unit);
  const oninput = () => onChange(input.value === "" ? undefined : input.valueAsNumber);
  const value = ms === null ? "" : clock.inUnits(ms);
  const input = el("input", { type: "number", min: 0, step: "any", value, oninput, ...attributes });
  return input;
}

export function time({ key, label, hint, usual = 0 }, target, shop) {
  const input = timeInput(target[key], shop, (value) => write(target, key, value), { placeholder: usual });
  return field(`${label} (${UNIT_SYMBOL[shop.clock.unit]})`, input, hint);
}

/** A length of time that is typed in days, whatever the plan's unit. */
export function days({ key, label, hint, usual }, target, { clock }) {
  const ms = lengthOf(target[key], clock.unit);
  const oninput = () => write(target, key, input.value === "" ? undefined : asIsoDuration(input.valueAsNumber * DAY));
  const value = ms === null ? "" : Number((ms / DAY).toFixed(3));
  const input = el("input", { type: "number", min: 0, step: "any", value, placeholder: usual, oninput });
  return field(label, input, hint);
}

export function flag({ key, label, usual = false }, target) {
  const onchange = () => write(target, key, box.checked === usual ? undefined : box.checked);
  const box = el("input", { type: "checkbox", checked: target[key] ?? usual, onchange });
  return el("label.check", box, label);
}

/** `options` are [value, label] pairs, and `usual` says what no choice means. */
export function choice({ key, label, options, usual }, target) {
  const onchange = () => write(target, key, control.value || undefined);
  const isOther = target[key] && !options.some(([value]) => value === target[key]);
  const all = [["", usual], ...options, ...(isOther ? [[target[key], target[key]]] : [])];
  const control = select(all, target[key], { onchange });
  return field(label, control);
}

export const group = (label, ...children) => el("fieldset.wide", el("legend", label), el("div.stack.tight", children));

const hoursOf = (written) => String(written).padStart("08:00".length, "0").slice(0, 5).replace("24:00", "00:00");
const asTheFormHasIt = (shift) => ({
  ...shift,
  ...{
    days: shift.days.map((day) => day.trim().toLowerCase().slice(0, 3)),
    from: hoursOf(shift.from),
    to: hoursOf(shift.to),
  },
});

export function shifts({ key, label, usual }, target, { clock }) {
  if (!clock.hasDates) return null;
  const showUsual = () => form.shifts.length === 0 && fill(form.rows, el("p.muted", usual));
  const form = new ShiftsForm(() => {
    write(target, key, form.shifts.length > 0 ? form.shifts : undefined);
    showUsual();
  });
  form.reset((target[key] ?? []).map(asTheFormHasIt));
  showUsual();
  return group(label, form.rows, el("div", form.addButton));
}

const SETUP_FIELDS = [
  { key: "default", label: "Between families", control: time },
  { key: "same_family", label: "Within a family", control: time },
  { key: "needs_job", label: "It waits until the order is there", control: flag },
];

/** `inherited` labels the choice of having none of its own, where that means another's set-ups. */
export function setup({ key, label, inherited }, target, shop) {
  const body = el("div.stack.tight");
  const show = () => {
    const own = target[key] ?? {};
    const use = () => write(target, key, own);
    const fields = el("div.field-grid", { oninput: use }, fieldsOf(SETUP_FIELDS, own, shop));
    fill(body, (!inherited || target[key]) && [fields, matrixTable(own, shop, use)]);
  };
  const onchange = () => {
    write(target, key, box.checked ? undefined : {});
    show();
  };
  const box = el("input", { type: "checkbox", checked: !target[key], onchange });
  show();
  return group(label, inherited && el("label.check", box, inherited), body);
}

/** A list of names, typed with commas between. */
export function names({ key, label, hint }, target) {
  const oninput = () => {
    const typed = new Set(input.value.split(",").flatMap((name) => name.trim() || []));
    write(target, key, typed.size > 0 ? [...typed] : undefined);
  };
  const input = el("input", { value: (target[key] ?? []).join(", "), oninput, autocomplete: "off" });
  return field(label, input, hint);
}

/** With `isEnd`, a bare date includes that whole day. */
export function moment({ key, label, isEnd }, target, { clock }) {
  const control = new MomentField(clock, label, target[key] === undefined ? null : clock.read(target[key], { isEnd }));
  control.input.addEventListener("input", () => write(target, key, control.value));
  return control.element;
}

export const fieldsOf = (specs, target, shop) => specs.map((spec) => spec.control(spec, target, shop));
