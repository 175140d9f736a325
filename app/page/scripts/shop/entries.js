// A list of named things in the shop, such as its stages. Each opens to show its fields, which are only built then.

import { button, el, fill, setText } from "../dom.js";
import { text } from "./controls.js";

/**
 * Edits `items` in place. `kind` has a `noun`, `about(item)` for a closed entry, `fields(item)` and `create(items)`.
 * With `keepsNames`, orders refer to the names, so only a new entry's can be changed.
 */
export function entryList(items, kind) {
  const list = el("div.entries");
  const entry = (item, isNew = false) => {
    const [name, about, body] = [el("strong"), el("span.muted"), el("div.stack")];
    const describe = () => {
      setText(name, String(item.name ?? `New ${kind.noun}`));
      setText(about, kind.about(item));
      element.setAttribute("aria-label", name.textContent);
    };
    const remove = () => {
      items.splice(items.indexOf(item), 1);
      element.remove();
      addButton.focus();
    };
    const build = () => {
      const nameField = (isNew || !kind.keepsNames) && text({ key: "name", label: "Name", required: true }, item);
      const removeButton = button(`Remove this ${kind.noun}`, remove, { kind: "link" });
      fill(body, el("div.field-grid", nameField, kind.fields(item)), el("div", removeButton));
    };
    const ontoggle = () => body.firstChild || build();
    const element = el(
      "details.entry",
      { open: isNew, ontoggle, oninput: describe, onclick: describe },
      el("summary", name, about),
      body,
    );
    if (isNew) build();
    describe();
    return element;
  };
  const addButton = button(`Add a ${kind.noun}`, () => {
    items.push(kind.create(items));
    list.append(entry(items.at(-1), true));
    list.lastChild.querySelector("input").select();
  });
  fill(
    list,
    items.map((item) => entry(item)),
  );
  return el("div.stack.tight", list, el("div", addButton));
}
