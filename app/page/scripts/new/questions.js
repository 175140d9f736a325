// The reader's doubts that change the plan, each as a question with buttons.

import { jsonOf, postFile } from "../api.js";
import { button, card, el, fill } from "../dom.js";

const isObject = (value) => value?.constructor === Object;

function merged(settings, more) {
  const entries = Object.entries(more).map(([name, value]) => [
    name,
    isObject(value) ? { ...settings[name], ...value } : value,
  ]);
  return { ...settings, ...Object.fromEntries(entries) };
}

const holds = (whole, part) =>
  isObject(part) ? Object.entries(part).every(([name, value]) => holds(whole?.[name], value)) : whole === part;

export class Questions {
  questions = [];
  /** The label of the button that was pressed, by the question's key. */
  pressed = new Map();
  earlier = {};

  /** `onChange(settings)` gets the settings of the answer that was just given. */
  constructor(onChange) {
    this.onChange = onChange;
    this.list = el("div.stack");
    this.element = card("Before you solve", this.list);
    this.element.hidden = true;
  }

  /** Takes over the answers that an earlier list's settings hold. */
  recall(settings) {
    this.earlier = settings;
  }

  /** `settings` are without the answers, so that an answered question stays and can be answered again. */
  async ask(file, settings, signal) {
    const asked = JSON.stringify(settings);
    if (file === this.file && asked === this.asked) return;
    try {
      this.questions = (await jsonOf(await postFile("schedules/import/preview", file, settings, signal))).questions;
      Object.assign(this, { file, asked });
    } catch (error) {
      // What is wrong with the file or the settings is told by the import that follows.
      if (error.status !== 422) throw error;
    }
    this.render();
  }

  answerTo({ key, answers }) {
    if (this.pressed.has(key)) return answers.find(({ label }) => label === this.pressed.get(key));
    return answers.find(({ settings }) => Object.keys(settings).length > 0 && holds(this.earlier, settings));
  }

  answered(settings) {
    return this.questions.reduce((all, question) => merged(all, this.answerTo(question)?.settings ?? {}), settings);
  }

  /** Back to the answer that is assumed. */
  forget(key) {
    this.pressed.set(key, null);
  }

  render() {
    this.element.hidden = this.questions.length === 0;
    fill(
      this.list,
      this.questions.map((question) => this.question(question)),
    );
  }

  question(question) {
    const { key, text, answers } = question;
    const showChoice = () => {
      const chosen = this.answerTo(question) ?? answers.find(({ assumed }) => assumed);
      for (const [index, each] of buttons.entries()) each.setAttribute("aria-pressed", answers[index] === chosen);
    };
    const buttons = answers.map(({ label, settings }) =>
      button(label, () => {
        this.pressed.set(key, label);
        showChoice();
        this.onChange(settings);
      }),
    );
    showChoice();
    return el("div.question", { role: "group", "aria-label": text }, el("span", text), el("div.actions", buttons));
  }
}
