// The strip above a re-plan's headline: what changed since the plan that it came from.

import { comparisonPath, getJson, schedulePath } from "../api.js";
import { el, fill, setText } from "../dom.js";

/** Resolves to the comparison of a schedule with the one that it came from, or to `{headline}` alone if there is none. */
export async function comparisonWith(before, id, signal) {
  try {
    return await getJson(comparisonPath(before, id), signal);
  } catch (error) {
    if (!error.status || error.isPassing) throw error;
    // The plan itself is still worth showing.
    const isGone = error.status === 404;
    return { headline: isGone ? "The plan that this one came from has been deleted." : "What changed is not known." };
  }
}

export class WhatChanged {
  constructor() {
    this.words = el("strong");
    this.links = el("span.links");
    const sentence = el("p", { "aria-live": "polite" }, this.words, " ", this.links);
    this.element = el("section.what-changed", { "aria-label": "What changed", hidden: true }, sentence);
  }

  /** `comparison` is null for a schedule that came from none. */
  show(comparison) {
    this.element.hidden = !comparison;
    const { headline = "", before, after } = comparison ?? {};
    setText(this.words, headline);
    const path = before && comparisonPath(before.id, after.id);
    if (path === this.linkedTo) return;
    this.linkedTo = path;
    const link = (to, text) => el("a", { href: `#/${to}` }, text);
    fill(this.links, before && [link(path, "Compare"), link(schedulePath(before.id), "The plan before")]);
  }
}
