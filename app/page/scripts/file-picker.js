// Asks for a file. The input is in the document, since Safari may never tell of a choice made in one that is not.

import { el } from "./dom.js";

/** Resolves to the file, or to null if the planner gives up. */
export function pickFile(label) {
  document.querySelector("body > input[type=file]")?.remove();
  return new Promise((resolve) => {
    const done = () => {
      resolve(input.files[0] ?? null);
      input.remove();
    };
    const input = el("input", { type: "file", hidden: true, "aria-label": label, onchange: done, oncancel: done });
    document.body.append(input);
    input.click();
  });
}
