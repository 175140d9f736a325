// A button that opens a list of actions.

import { button, el } from "./dom.js";

/** `groups` are lists of [label, action]. */
export function menu(label, groups, { kind = "plain", signal }) {
  const opener = el(`summary.${kind}`, label);
  const element = el("details.menu", opener);
  const close = () => element.removeAttribute("open");
  const item = ([text, action]) => {
    const choose = () => {
      close();
      // A dialog gives the focus back to where it was, and a closed menu's items cannot take it.
      opener.focus();
      action();
    };
    return button(text, choose, { kind: "quiet" });
  };
  element.append(
    el(
      "div",
      groups.map((group) => el("div.group", group.map(item))),
    ),
  );
  document.addEventListener("click", (event) => element.contains(event.target) || close(), { signal });
  document.addEventListener("keydown", (event) => event.key === "Escape" && close(), { signal });
  return element;
}
