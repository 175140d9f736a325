// The service's messages about a change, in a planner's words and with the stage, machine or shift that they are about.

import { duration, lengthOf } from "./format.js";
import { inPageTerms, plainNotes } from "./new/notes.js";

const FIELD_NAMES = {
  add_jobs: "the new order",
  at: "“Arrives”",
  batch_capacity: "“One load holds”",
  by: "“Wanted by”",
  cancel_overtime: "the overtime to take back",
  capacity: "“How many”",
  consumes: "its material",
  days: "the days",
  deadline: "the must-ship date",
  default: "the set-up time",
  downtime: "the closure",
  due_date: "the due date",
  fixed: "the begun work",
  fraction_done: "“Done so far”",
  freeze_until: "the frozen hours",
  from: "“From”",
  lead_time: "“Days to get more”",
  machines: "the machines",
  materials: "the stock and deliveries",
  matrix: "the set-up table",
  max_wait: "the longest wait",
  name: "the name",
  overtime: "the overtime",
  pinned: "the pins",
  previous: "the plan before",
  processing_times: "the times",
  progress: "the report",
  quantity: "the quantity",
  receipts: "the deliveries",
  remaining: "“Time left”",
  remove_jobs: "the order to remove",
  reopen: "the closure to take back",
  resources: "the people and tools",
  retired: "removed",
  route: "the route",
  safety_margin: "the safety margin",
  same_family: "the set-up time within a family",
  setup_uses: "what its set-up needs",
  shifts: "the shifts",
  size: "the size",
  skills: "the skills",
  speed: "the speed",
  stages: "the stages",
  start_work: "“Start work”",
  stock: "the stock",
  tardiness_limit: "“No order later than”",
  time_limit_seconds: "“Search for at most”",
  to: "“To”",
  transfer_lots: "the number of lots",
  transfer_time: "the wait after it",
  unreported: "“Work that is not reported”",
  update_jobs: "the change to the order",
  uses: "what it needs",
  variation: "how much the times vary",
};
const ITEM_NOUNS = {
  stages: "stage",
  machines: "machine",
  resources: "entry",
  shifts: "shift",
  materials: "material",
  receipts: "delivery",
};

function withoutFieldNames(text, names = {}) {
  const known = { ...FIELD_NAMES, ...names };
  return text
    .replace(/`(\w+)`/g, (written, name) => (Object.hasOwn(known, name) ? known[name] : written))
    .replace(/"(PT?-?[\d.][\w.-]*)"/g, (written, iso) => {
      const ms = lengthOf(iso.replace("-", ""));
      return ms === null ? written : `${iso.includes("-") ? "−" : ""}${duration(ms)}`;
    });
}

/** `names` are a form's own labels, by the field that each one fills. */
export const plainWords = (text, names) => inPageTerms(withoutFieldNames(text, names));

/** The notes on a list come first, since they find their advice to API callers by the fields that it names. */
export const plainWarnings = (warnings) =>
  plainNotes(warnings).map((note) =>
    withoutFieldNames(
      note.replace(/“(\w+)”/g, (quoted, name) => (Object.hasOwn(FIELD_NAMES, name) ? `\`${name}\`` : quoted)),
    ),
  );

/** As in "Bend, shift 2", for a pointer into what was `sent`. It is empty if that lies in no stage, resource or shift. */
export function placeOf(pointer, sent) {
  const parts = pointer.replace(/^\/settings/, "").split("/");
  const names = [];
  let value = sent;
  for (let index = 1; index < parts.length; index += 1) {
    value = value?.[parts[index]];
    const noun = Object.hasOwn(ITEM_NOUNS, parts[index - 1]) && ITEM_NOUNS[parts[index - 1]];
    if (noun) names.push(value?.name || (typeof value === "string" && value) || `${noun} ${Number(parts[index]) + 1}`);
  }
  return names.join(", ");
}

const PERIOD_NAMES = { start: "“From”", end: "“Until”" };

/** One fault of a refused change. */
export function explainChange({ pointer, detail }, sent, names = PERIOD_NAMES) {
  const words = plainWords(detail, names);
  const place = placeOf(pointer, sent);
  const sentence = place ? `${place}: ${words}` : words;
  return sentence.replace(/^(?:the|shift|stage|entry|material) /, (word) => word[0].toUpperCase() + word.slice(1));
}
