// The strip above a re-plan's headline: what changed since the plan that it came from, and what to do with a trial.

import { comparisonPath, getJson, schedulePath } from "../api.js";
import { button, el, fill, setText } from "../dom.js";

export class WhatChanged {
  constructor(signal) {
    this.signal = signal;
    this.words = el("strong");
    this.links = el("span.links");
    this.actions = el("div.actions");
    const sentence = el("p", { "aria-live": "polite" }, this.words, " ", this.links);
    this.element = el("section.what-changed", { "aria-label": "What changed", hidden: true }, sentence, this.actions);
  }

  /** Resolves to the operations that moved. */
  async show({ id, parent_id: parent }) {
    if (!parent) return [];
    try {
      const { headline, moved } = await getJson(comparisonPath(parent, id), this.signal);
      setText(this.words, headline);
      if (!this.links.firstChild) {
        const link = (path, text) => el("a", { href: `#/${path}` }, text);
        fill(this.links, link(comparisonPath(parent, id), "Compare"), link(schedulePath(parent), "The plan before"));
      }
      this.element.hidden = false;
      return moved;
    } catch (error) {
      if (!error.status || error.isPassing) throw error;
      // The plan itself is still worth showing.
      const isGone = error.status === 404;
      setText(this.words, isGone ? "The plan that this one came from has been deleted." : "What changed is not known.");
      this.element.hidden = false;
      return [];
    }
  }

  /** `choices` are [label, action]; the first is the usual one. */
  offer(choices) {
    fill(
      this.actions,
      choices.map(([label, action], index) => button(label, action, { kind: index ? "plain" : "primary" })),
    );
  }
}
