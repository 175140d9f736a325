// The frame around a chosen file: its name, a place for problems, and the bar with the Solve button.

import { schedulePath } from "../api.js";
import { button, el, fill, setText } from "../dom.js";
import { failureNotice } from "../failure.js";

export class Step {
  /** `post()` resolves to the new schedule. `explain` is as for `failureNotice`. */
  constructor(file, { post, explain, headControl, startOver }) {
    Object.assign(this, { post, explain });
    this.subtitle = el("p.subtitle");
    this.messages = el("div.stack.messages");
    this.body = el("div.stack");
    this.state = el("span", { role: "status" }, "Reading the file…");
    this.solveButton = button("Solve", () => this.solve(), { kind: "primary", disabled: true });
    const actions = el("div.actions", headControl, button("Choose another file", startOver));
    this.element = el(
      "div.stack",
      el("div.page-head", el("div", el("h1", file.name), this.subtitle), actions),
      [this.messages, this.body, el("div.solve-bar", this.state, this.solveButton)],
    );
  }

  ready(text, caution) {
    fill(this.messages, caution);
    fill(this.state, text, caution && [" ", this.link("See the caution")]);
    this.solveButton.disabled = false;
  }

  fail(error, retry) {
    const message = failureNotice(error, { retry, explain: this.explain });
    if (message) this.hold(message);
  }

  link(label) {
    return button(label, () => this.messages.scrollIntoView({ block: "center" }), { kind: "link" });
  }

  hold(message) {
    fill(this.messages, message);
    fill(this.state, "Not ready to solve. ", this.link("See why"));
    // Pressing Solve then shows the problem again, which a disabled button could not.
    this.solveButton.disabled = false;
  }

  async solve() {
    this.solveButton.disabled = true;
    setText(this.state, "Sending…");
    try {
      const { id } = await this.post();
      this.ready("Ready to solve again.");
      location.hash = `#/${schedulePath(id)}`;
    } catch (error) {
      this.fail(error, () => this.solve());
      this.messages.scrollIntoView({ block: "center" });
    }
  }
}
