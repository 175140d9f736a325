// For an error that a setting settles, offers the choice itself, or a way to the control. A bad cell is mended in place.

import { button, el } from "../dom.js";
import { plainWords } from "../wording.js";
import { CHOICES } from "./reading-form.js";

const PLACE = /^Row (\d+)(?:, column ([A-Z]+)(?: \(.*?\))?( of the routings)?[,:])?/;

function goTo(control) {
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.focus({ preventScroll: true });
}

function mendControls([, row, letter, inRoutes], readingForm) {
  const where = inRoutes ? "routes!" : "";
  const skip = button(`Skip row ${row}`, () => readingForm.skip([where + row]));
  if (!letter) return el("div.actions", skip);
  const cell = where + letter + row;
  const mend = () => readingForm.replace({}, { cells: { [cell]: input.value.trim() } });
  const input = el("input", {
    "aria-label": `New value for ${letter}${row}`,
    placeholder: "New value, or empty",
    value: readingForm.drafts.get(cell),
    oninput: () => readingForm.drafts.set(cell, input.value),
    onkeydown: (event) => {
      if (event.key !== "Enter") return;
      // In a dialog, Enter would send the whole form.
      event.preventDefault();
      mend();
    },
  });
  return el("div.actions.mending", input, button(`Mend ${letter}${row}`, mend), skip);
}

/** `forms` are those that may have a control for the setting. */
export function explainFault({ pointer, detail }, readingForm, ...forms) {
  const [, root, setting, ...rest] = pointer.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  const words = (text) => el("span", plainWords(text));
  const place = PLACE.exec(detail);
  if (["date_order", "decimal_mark"].includes(setting)) {
    const choose = ([value, label]) => button(label, () => readingForm.choose(setting, value));
    // The buttons take the place of the advice to API callers.
    const choices = el("div.actions", CHOICES[setting].slice(0, 2).map(choose));
    return [words(detail.replace(/; set `.*/, ".")), choices, place && !detail.includes("could be") && mendControls(place, readingForm)];
  }
  // Looked up again on the click, because a form may have been drawn anew by then.
  const find = () => [...forms, readingForm].map((form) => form.controlFor(setting, rest)).find(Boolean);
  const within = forms.map((form) => form.placeOf?.(setting, rest)).find(Boolean);
  return [
    words(within ? `${within}: ${detail}` : detail),
    root === "settings" && find() && button("Go to the setting", () => goTo(find()), { kind: "link" }),
    place && mendControls(place, readingForm),
  ];
}
