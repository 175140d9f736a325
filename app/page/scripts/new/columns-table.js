// What each column is taken for, over the list's first rows. Every role and unit can be changed here.

import { el, select } from "../dom.js";

export const STAGE_TIME = "stage time";
const ROWS_SHOWN = 4;
const BASES = { setting: "Set", known: "Known", guessed: "Guessed", unused: "Not used" };
const UNITS = [
  ...["seconds", "minutes", "hours", "days"].map((unit) => [`${unit} per order`, unit]),
  ...["seconds", "minutes", "hours"].map((unit) => `${unit} per piece`),
  ...[
    "minutes per 100 pieces",
    "hours per 100 pieces",
    "hours per 1000 pieces",
    "pieces per hour",
    "pieces per minute",
  ],
].map((unit) => (Array.isArray(unit) ? unit : [unit, unit]));
const WAITS = ["setup_time", "wait_after", "max_wait"];

const titleOf = ({ header, letter }) => header || `Column ${letter}`;

function roleControl(column, preview, { takesStages, onRole }) {
  const options = [
    ["", "Not used"],
    (column.stage || takesStages) && [STAGE_TIME, column.stage ? `Time at ${column.stage}` : "A stage's time"],
    column.field === "unit" && ["unit", "Unit of a time"],
    ...Object.entries(preview.roles),
  ];
  const onchange = ({ target }) => onRole(column, target.value);
  const label = `What ${titleOf(column)} holds${column.in_routes ? " in the routings" : ""}`;
  return select(options.filter(Boolean), column.stage ? STAGE_TIME : (column.field ?? ""), {
    "aria-label": label,
    onchange,
  });
}

function unitControl(column, { onUnit }) {
  const isWork = column.stage || column.field === "duration";
  if (!(isWork || WAITS.includes(column.field)) || !column.header) return column.unit;
  const others = UNITS.slice(0, isWork ? undefined : 4).filter(([, label]) => label !== column.unit);
  const onchange = ({ target }) => onUnit(column, target.value);
  return select([["", column.unit], ...others], "", { "aria-label": `Unit of ${titleOf(column)}`, onchange });
}

/** `handlers` are `onRole(column, role)`, `onUnit(column, unit)`, and whether the list `takesStages` from columns. */
export function columnsTable(preview, handlers) {
  const { columns, rows, row_numbers: numbers } = preview;
  const line = (title, cell, kind) =>
    el(
      "tr",
      { class: kind },
      el("th", { scope: "row" }, title),
      columns.map((column, index) => el("td", { class: column.basis }, cell(column, index))),
    );
  const heading = (column) =>
    el(
      "th",
      { scope: "col" },
      el("span.letter", `${column.in_routes ? "Routings " : ""}${column.letter} `),
      column.header,
    );
  const basis = ({ basis }) => el(basis === "guessed" ? "span.badge.warn" : "span", BASES[basis]);
  return el(
    "div.table-frame.columns",
    el(
      "table",
      { "aria-label": "Columns of the file" },
      el("thead", el("tr", el("td"), columns.map(heading))),
      el(
        "tbody",
        line("Holds", (column) => roleControl(column, preview, handlers), "role"),
        line("Unit", (column) => unitControl(column, handlers), "role"),
        line(el("span.unseen", "How that is known"), basis, "basis"),
        rows.slice(0, ROWS_SHOWN).map((row, at) => line(`Row ${numbers[at]}`, (_, index) => row[index])),
      ),
    ),
  );
}
