// What the shop's editor offers on a stage, a machine, a resource and a material. A field of the request is one line here.
// Whatever is not listed is kept as it is.

import { asRequestMoment } from "../changes/moment-field.js";
import { HOUR } from "../format.js";
import { CHOICES, LABELS } from "../new/reading-form.js";
import { amount, choice, days, flag, moment, names, setup, shifts, text, time } from "./controls.js";
import { lines, needs } from "./lists.js";

export const SMALLEST_SIZE = 0.000001;
const BATCH_CAPACITY = { key: "batch_capacity", label: "One load holds", control: amount, min: SMALLEST_SIZE };
export const LONGEST_WAIT = { key: "max_wait", label: "Longest wait after it", control: time, usual: "No limit" };
export const LOTS = {
  key: "transfer_lots",
  label: "Lots it is sent on in",
  control: amount,
  usual: 1,
  min: 1,
  step: 1,
};

/** A new one lies between the hours `from` and `until` of tomorrow. */
const periods = (key, label, noun, from, until) => ({
  ...{ key, label, noun, control: lines },
  fields: [
    { key: "start", label: "From", control: moment },
    { key: "end", label: "Until", control: moment, isEnd: true },
  ],
  create: ({ clock, tomorrow }) => ({
    start: asRequestMoment(clock, tomorrow + from * HOUR),
    end: asRequestMoment(clock, tomorrow + until * HOUR),
  }),
  isShown: ({ end }, { clock, now }) => clock.read(end, { isEnd: true }) > now,
});

export const SHOP_FIELDS = [
  { key: "shifts", label: "Shifts", control: shifts, usual: "Open day and night, every day." },
];

export const STAGE_FIELDS = [
  { key: "transfer_time", label: "Wait before the next step", control: time },
  { ...LONGEST_WAIT, hint: "Until the next step starts. 0 is no wait." },
  { ...LOTS, hint: "The next step may start with the first lot." },
  { ...BATCH_CAPACITY, usual: "No loads", hint: "As in an oven: the sum of its orders' sizes." },
  { key: "variation", label: "How much its times vary", control: amount, hint: "0.2 is usually within 20%." },
  { key: "pausable", label: "Work may pause while it is closed", control: flag, usual: true },
  { key: "setup", label: "Set-up", control: setup },
  { key: "uses", label: "Each operation needs", control: needs },
  { key: "setup_uses", label: "Each set-up needs", control: needs },
  { key: "shifts", label: "Its own shifts", control: shifts, usual: "It keeps the shop's hours." },
];

export const MACHINE_FIELDS = [
  { key: "speed", label: "Speed", control: amount, usual: 1, min: 0.001, hint: "2 halves its times." },
  { ...BATCH_CAPACITY, usual: "As at its stage" },
  { key: "setup", label: "Set-up", control: setup, inherited: "As at its stage" },
  { key: "uses", label: "Each operation on it also needs", control: needs },
  { key: "setup_uses", label: "Each set-up on it also needs", control: needs },
  { key: "shifts", label: "Its own shifts", control: shifts, usual: "It keeps its stage's hours." },
];

export const RESOURCE_FIELDS = [
  { key: "capacity", label: "How many", control: amount, usual: 1, min: 1, step: 1 },
  { key: "skills", label: "Skills", control: names, hint: "With commas between. A stage can need a skill." },
  { key: "shifts", label: "Their own shifts", control: shifts, usual: "There whenever a machine needs them." },
  periods("downtime", "Time off", "time off", 0, 24),
  periods("overtime", "Overtime", "overtime", 16, 18),
];

export const MATERIAL_FIELDS = [
  { key: "stock", label: "In stock", control: amount, usual: 0 },
  { key: "lead_time", label: "Days to get more", control: days, usual: "No more", hint: "Then there is any amount." },
  {
    ...{ key: "receipts", label: "Deliveries", noun: "a delivery", control: lines, create: () => ({}) },
    fields: [
      { key: "at", label: "Arrives", control: moment },
      { key: "quantity", label: "Quantity", control: amount, required: true },
    ],
  },
];

export const READING_FIELDS = [
  { key: "sheet", label: "Sheet", control: text, hint: "Empty for the one that has the orders." },
  { key: "routes_sheet", label: "Routings from sheet", control: text },
  ...Object.entries(LABELS).map(([key, label]) => ({
    key,
    label,
    control: choice,
    options: CHOICES[key],
    usual: "Work it out",
  })),
];
