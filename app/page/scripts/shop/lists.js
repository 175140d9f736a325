// The controls of the shop's editor that hold a list of lines. They are like those in controls.js.

import { button, el, fill, iconButton, select } from "../dom.js";
import { fieldsOf, group, write } from "./controls.js";

const NEEDS = {
  people: {
    names: (shop) => shop.usableNames(),
    labels: { choice: "Who or what", amount: "How many of", add: "Add a need" },
    numbers: { min: 1 },
    ifNone: "Add one under “People and tools” first.",
  },
  materials: {
    names: (shop) => shop.materialNames(),
    labels: { choice: "Material", amount: "Quantity of", add: "Add a material" },
    numbers: { min: 0, step: "any" },
    ifNone: "The shop has no other material. Add it under “Stock and deliveries” in the shop first.",
  },
};

/** A list of names, or `{name: amount}`. */
export function needs({ key, label, of = "people" }, target, shop) {
  const { names, labels, numbers, ifNone } = NEEDS[of];
  const given = target[key] ?? [];
  const rows = Array.isArray(given) ? given.map((name) => [name, 1]) : Object.entries(given);
  const body = el("div.stack.tight");
  const save = () => write(target, key, rows.length > 0 ? Object.fromEntries(rows) : undefined);
  const edit = (action) => () => {
    action();
    save();
    show();
  };
  const unused = () => names(shop).filter((name) => !rows.some(([used]) => used === name));
  const line = (row, index) => {
    const options = () => [row[0], ...unused()].map((name) => el("option", { value: name }, name));
    const name = select([], null, {
      "aria-label": labels.choice,
      onchange: edit(() => row.splice(0, 1, name.value)),
    });
    // A person or skill may have been added since the line was made.
    fill(name, options()).addEventListener("focus", () => fill(name, options()));
    const oninput = () => {
      row[1] = units.valueAsNumber;
      save();
    };
    const units = el("input", {
      type: "number",
      ...numbers,
      value: row[1],
      required: true,
      "aria-label": `${labels.amount} ${row[0]}`,
      oninput,
    });
    const remove = edit(() => rows.splice(index, 1));
    return el("div.need", units, "×", name, iconButton("×", `No longer needs ${row[0]}`, remove));
  };
  const hint = el("span.hint", { role: "status" });
  const add = () => {
    if (unused().length > 0) edit(() => rows.push([unused()[0], 1]))();
    else fill(hint, ifNone);
  };
  const show = () => fill(body, rows.map(line), el("div.actions", button(labels.add, add), fill(hint)));
  show();
  return group(label, body);
}

/** Small objects with the `fields` given. `create(shop)` makes a new one, and `isShown(item, shop)` may hide old ones. */
export function lines({ key, label, noun, fields, create, isShown = () => true }, target, shop) {
  const items = target[key] ?? [];
  const save = () => write(target, key, items.length > 0 ? items : undefined);
  const line = (item) => {
    const remove = () => {
      items.splice(items.indexOf(item), 1);
      save();
      element.remove();
      addButton.focus();
    };
    const element = el("div.line", fieldsOf(fields, item, shop), iconButton("×", `Remove ${noun}`, remove));
    return element;
  };
  const addButton = button(`Add ${noun}`, () => {
    items.push(create(shop));
    save();
    const element = line(items.at(-1));
    foot.before(element);
    element.querySelector("input").focus();
  });
  const foot = el("div", addButton);
  return group(label, items.filter((item) => isShown(item, shop)).map(line), foot);
}
