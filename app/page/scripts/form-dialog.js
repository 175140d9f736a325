// A dialog whose form is sent to the service. It stays open, with all that was typed, until the service takes it.

import { button, el, fill } from "./dom.js";
import { failureNotice } from "./failure.js";

/**
 * Resolves to what `submit(isOpen)` resolves to, or to null if the planner gives up or `signal` is aborted. A request
 * cannot be called back, so `undo(result)` is called if it is answered after that. `explain` is as for `failureNotice`.
 * The `footer` stays in view with the buttons, however long the form.
 */
export function formDialog({ title, submitLabel, fields, footer, aside, submit, undo, explain, signal }) {
  const dialog = el("dialog.change", { "aria-label": title });
  const messages = el("div.stack");
  const submitButton = el("button.primary", submitLabel);
  const close = () => dialog.close();
  return new Promise((resolve) => {
    const onsubmit = async (event) => {
      event.preventDefault();
      submitButton.disabled = true;
      fill(messages);
      try {
        const result = await submit(() => dialog.open);
        if (dialog.open) resolve(result);
        else if (result) await undo?.(result);
        close();
      } catch (error) {
        fill(messages, failureNotice(error, { explain })).scrollIntoView({ block: "nearest" });
      } finally {
        submitButton.disabled = false;
      }
    };
    const actions = el("div.actions", aside, button("Cancel", close), submitButton);
    const content = el("div.scrolling", el("h2", title), fields, messages);
    document.body.append(fill(dialog, el("form", { onsubmit }, content, el("footer", footer, actions))));
    signal?.addEventListener("abort", close);
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(null);
    });
    dialog.showModal();
  });
}
