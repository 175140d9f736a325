// The dialog around a change to a plan. It stays open, with all that was typed, until the service takes the change.

import { postJson, schedulePath } from "../api.js";
import { objectivesFor, offeredAimOf } from "../aims/aims.js";
import { button, el, field, fill } from "../dom.js";
import { failureNotice } from "../failure.js";
import { inPageTerms } from "../new/notes.js";
import { MomentField } from "./moment-field.js";

const explainPlainly = ({ detail }) =>
  inPageTerms(detail.replaceAll("`start`", "“From”").replaceAll("`end`", "“Until”"));

/** An aim that was chosen for a first plan says nothing of moves, which a re-plan should keep few. */
export function calmAims({ objectives }) {
  const aim = objectives && offeredAimOf(objectives);
  return aim ? { objectives: objectivesFor(aim, { isReplan: true }) } : {};
}

export function postReplan(plan, changes, query = "") {
  const body = JSON.stringify({ ...calmAims(plan.request), ...changes });
  return postJson(`${schedulePath(plan.schedule.id)}/replan${query}`, body);
}

/** When a change takes effect, and how long to search. Nearly every change needs both. */
export class TimingFields {
  constructor({ model, facts }, now = model.asOf()) {
    this.now = new MomentField(model.clock, "As of", now, { hint: "Work begun by then stays as it is." });
    this.limit = el("input", {
      type: "number",
      min: 0,
      max: 3600,
      step: "any",
      value: facts.timeLimit,
      required: true,
    });
    this.element = el("div.pair.timing", this.now.element, field("Search for at most", this.limit, "Seconds."));
  }

  settings() {
    return { now: this.now.value, time_limit_seconds: this.limit.valueAsNumber };
  }
}

/** `send()` resolves to the new schedule, and so does this; or to null, if the planner gives up or leaves. */
export function changeDialog(plan, { title, submitLabel = "Re-plan", fields, send, explain = explainPlainly, aside }) {
  const dialog = el("dialog.change", { "aria-label": title });
  const messages = el("div.stack");
  const submit = el("button.primary", submitLabel);
  const close = () => dialog.close();
  return new Promise((resolve) => {
    const onsubmit = async (event) => {
      event.preventDefault();
      submit.disabled = true;
      fill(messages);
      try {
        resolve(await send());
        close();
      } catch (error) {
        fill(messages, failureNotice(error, { explain }));
        messages.scrollIntoView({ block: "nearest" });
      } finally {
        submit.disabled = false;
      }
    };
    const actions = el("div.actions", aside, button("Cancel", close), submit);
    document.body.append(fill(dialog, el("form", { onsubmit }, el("h2", title), fields, messages, actions)));
    plan.signal.addEventListener("abort", close);
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(null);
    });
    dialog.showModal();
  });
}

/** The commonest kind: some fields, and `changes(timing)`, which makes a re-plan body of them. */
export function replanDialog(plan, { title, fields, changes }) {
  const timing = new TimingFields(plan);
  const send = () => postReplan(plan, { ...timing.settings(), ...changes(timing) });
  return changeDialog(plan, { title, fields: [fields, timing.element], send });
}
