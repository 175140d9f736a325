// For an error that a setting settles, offers the choice itself, or a way to the control.

import { button, el } from "../dom.js";
import { inPageTerms } from "./notes.js";
import { CHOICES } from "./reading-form.js";

function goTo(control) {
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.focus({ preventScroll: true });
}

export function explainFault({ pointer, detail }, { readingForm, stagesForm, timeForm }) {
  const [, root, setting, ...rest] = pointer.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const words = (text) => el("span", inPageTerms(text));
  if (root !== "settings") return words(detail);
  if (["date_order", "decimal_mark"].includes(setting)) {
    const choose = ([value, label]) => button(label, () => readingForm.choose(setting, value));
    // The buttons take the place of the advice to API callers.
    return [words(detail.replace(/; set `.*/, ".")), el("div.actions", CHOICES[setting].slice(0, 2).map(choose))];
  }
  // Looked up again on the click, because a form may have been drawn anew by then.
  const find = () =>
    [timeForm, readingForm, stagesForm].map((form) => form.controlFor(setting, rest)).find(Boolean);
  return [words(detail), find() && button("Go to the setting", () => goTo(find()), { kind: "link" })];
}
