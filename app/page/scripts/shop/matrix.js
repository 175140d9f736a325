// The table of set-up times from one family to another.

import { button, el, fill, select } from "../dom.js";
import { UNIT_SYMBOL } from "../format.js";
import { timeInput } from "./controls.js";

/** With more families than this, the table shows the set-ups from one of them at a time. */
const MOST_IN_A_GRID = 12;

const entryOf = (table, name) => (table && Object.hasOwn(table, name) ? table[name] : undefined);

function withEntry(table, name, value) {
  const entries = Object.entries({ ...table, [name]: value }).filter(([, each]) => each !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Edits `setup.matrix`, and calls `onChange()` after each edit. */
export function matrixTable(setup, shop, onChange) {
  const listed = Object.entries(setup.matrix ?? {}).flatMap(([from, row]) => [from, ...Object.keys(row)]);
  const families = new Set([...shop.families, ...listed]);
  const body = el("div.stack.tight");
  const cell = (from, to) => {
    const save = (value) => {
      setup.matrix = withEntry(setup.matrix, from, withEntry(entryOf(setup.matrix, from), to, value));
      onChange();
    };
    return timeInput(entryOf(entryOf(setup.matrix, from), to), shop, save, { "aria-label": `From ${from} to ${to}` });
  };
  const grid = (names) => {
    const head = el(
      "tr",
      el("th", "From \\ to"),
      names.map((name) => el("th", { scope: "col" }, name)),
    );
    const row = (from) =>
      el(
        "tr",
        el("th", { scope: "row" }, from),
        names.map((to) => el("td", cell(from, to))),
      );
    return el("div.table-frame", el("table.matrix", el("thead", head), el("tbody", names.map(row))));
  };
  const oneRow = (names) => {
    const cells = el("div.field-grid.times");
    const onchange = () =>
      fill(
        cells,
        names.map((to) => el("label.field", `To ${to}`, cell(from.value, to))),
      );
    const from = select(
      names.map((name) => [name, `From ${name}`]),
      null,
      { "aria-label": "From the family", onchange },
    );
    onchange();
    return [from, cells];
  };
  const name = el("input", { "aria-label": "Another family", placeholder: "Another family" });
  const add = () => {
    if (name.value.trim()) families.add(name.value.trim());
    name.value = "";
    show();
    name.focus();
  };
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add();
  });
  const show = () => {
    const names = [...families].sort();
    const table = names.length > 0 && (names.length > MOST_IN_A_GRID ? oneRow : grid)(names);
    fill(
      body,
      el("p.hint", "An empty box takes the times above."),
      table,
      el("div.need", name, button("Add the family", add)),
    );
  };
  const summary = el("summary", `Set-up times by family (${UNIT_SYMBOL[shop.clock.unit]})`);
  return el("details.matrix", { ontoggle: () => body.firstChild || show() }, summary, body);
}
