// What the shop's editor offers on a stage, a machine and a resource. A field of the request is one line here.
// Whatever is not listed is kept as it is.

import { CHOICES, LABELS } from "../new/reading-form.js";
import { amount, choice, flag, needs, setup, shifts, text, time } from "./controls.js";

export const SHOP_FIELDS = [
  { key: "shifts", label: "Shifts", control: shifts, usual: "Open day and night, every day." },
];

export const STAGE_FIELDS = [
  { key: "transfer_time", label: "Wait before the next step", control: time },
  { key: "pausable", label: "Work may pause while it is closed", control: flag, usual: true },
  { key: "variation", label: "How much its times vary", control: amount, hint: "0.2 is usually within 20%." },
  { key: "setup", label: "Set-up", control: setup },
  { key: "uses", label: "Each operation needs", control: needs },
  { key: "shifts", label: "Its own shifts", control: shifts, usual: "It keeps the shop's hours." },
];

export const MACHINE_FIELDS = [
  { key: "speed", label: "Speed", control: amount, usual: 1, min: 0.001, hint: "2 halves its times." },
  { key: "setup", label: "Set-up", control: setup, inherited: "As at its stage" },
  { key: "shifts", label: "Its own shifts", control: shifts, usual: "It keeps its stage's hours." },
];

export const RESOURCE_FIELDS = [{ key: "capacity", label: "How many", control: amount, usual: 1, min: 1, step: 1 }];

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
