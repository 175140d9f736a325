// Builds elements. Strings only ever become text nodes, so users' text cannot turn into markup.

const isShown = (child) => child !== null && child !== undefined && child !== false;

/** `el("p.note", {title: "…", onclick}, "text", child)`. The attributes may be left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (isShown(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

/** Replaces an element's children. Lists are flattened, and null, undefined and false are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isShown));
  return element;
}

/** Leaves unchanged text alone, so that a live region is not read out again on every poll. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function button(label, onclick, { kind = "plain", ...attributes } = {}) {
  return el(`button.${kind}`, { type: "button", onclick, ...attributes }, label);
}

export function iconButton(symbol, label, onclick, attributes = {}) {
  return button(symbol, onclick, { kind: "icon", "aria-label": label, title: label, ...attributes });
}

let fieldCount = 0;

export function field(label, control, hint) {
  control.id = `field-${++fieldCount}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return el(
    "div.field",
    el("label", { for: control.id }, label),
    control,
    hint && el("div.hint", { id: `${control.id}-hint` }, hint),
  );
}

/** `options` are [value, label] pairs. */
export function select(options, value, attributes = {}) {
  const optionOf = ([key, label]) => el("option", { value: key, selected: key === value }, label);
  return el("select", attributes, options.map(optionOf));
}

/** `columns` are `{title, cell(row), kind}`, where `kind` is a class for the column's cells. */
export function table(label, columns, rows) {
  const heading = ({ title, kind }) => el("th", { scope: "col", class: kind }, title);
  const line = (row) => el("tr", columns.map(({ cell, kind }) => el("td", { class: kind }, cell(row))));
  return el(
    "div.table-frame",
    el("table", { "aria-label": label }, el("thead", el("tr", columns.map(heading))), el("tbody", rows.map(line))),
  );
}

/** `tone` is info, warning or error. */
export function notice(tone, title, ...details) {
  return el(`div.notice.${tone}`, { role: tone === "error" ? "alert" : "status" }, el("strong", title), details);
}

export function card(title, ...children) {
  return el("section.card", { "aria-label": title }, el("h2", title), children);
}

/** Shows a modal form. Resolves to whether it was submitted rather than dismissed. */
export function ask(title, submitLabel, ...children) {
  const dialog = el("dialog", { "aria-label": title });
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close("submitted");
  };
  const actions = el("div.actions", button("Cancel", () => dialog.close()), el("button.primary", submitLabel));
  document.body.append(fill(dialog, el("form", { onsubmit }, el("h2", title), children, actions)));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "submitted");
    });
  });
}
