// The reader's doubts that change the plan, each as a question with buttons. An answer goes into the reading settings.

import { button, card, el, fill } from "../dom.js";

const isObject = (value) => value?.constructor === Object;

const holds = (whole, part) =>
  isObject(part) ? Object.entries(part).every(([name, value]) => holds(whole?.[name], value)) : whole === part;

export class Questions {
  open = [];
  /** An answered question is no longer asked, but stays so that it can be answered again. */
  answered = [];
  /** The keys, in the order in which the questions first came. */
  order = [];

  /** `onStages(settings)` takes an answer that changes the shop. Without it, those answers are not offered. */
  constructor(readingForm, onStages) {
    Object.assign(this, { readingForm, onStages });
    this.list = el("div.stack");
    this.element = card("Before you solve", this.list);
    this.element.hidden = true;
  }

  show(open) {
    // A spelling that could be read two ways is asked for by the refusal.
    this.open = open.filter(({ topic }) => topic !== "spelling");
    const isOpen = ({ key }) => this.open.some((question) => question.key === key);
    this.answered = this.answered.filter((question) => this.given(question));
    const shown = [...this.open, ...this.answered.filter((question) => !isOpen(question))];
    this.order = [...new Set([...this.order, ...shown.map(({ key }) => key)])];
    shown.sort((one, other) => this.order.indexOf(one.key) - this.order.indexOf(other.key));
    const focused = this.list.contains(document.activeElement) && document.activeElement.dataset.answer;
    this.element.hidden = shown.length === 0;
    fill(
      this.list,
      shown.map((question) => this.question(question)),
    );
    [...this.list.querySelectorAll("button")].find(({ dataset }) => dataset.answer === focused)?.focus();
  }

  given({ answers }) {
    const settings = this.readingForm.settings();
    return answers.find((answer) => Object.keys(answer.settings).length > 0 && holds(settings, answer.settings));
  }

  answer(question, { settings }) {
    const { stages, ...reading } = settings;
    const earlier = this.given(question)?.settings;
    this.answered = [...this.answered.filter(({ key }) => key !== question.key), question];
    this.readingForm.replace(earlier, stages ? this.onStages(settings) : reading);
  }

  question(question) {
    const { key, text } = question;
    const answers = question.answers.filter(({ settings }) => this.onStages || !settings.stages);
    const chosen = this.given(question) ?? answers.find(({ assumed }) => assumed);
    const buttons = answers.map((answer) =>
      button(answer.label, () => this.answer(question, answer), {
        "aria-pressed": String(answer === chosen),
        "data-answer": `${key} ${answer.label}`,
      }),
    );
    const words = el("span", !chosen && el("span.badge.warn", "Needs an answer"), " ", text);
    return el("div.question", { role: "group", "aria-label": text }, words, el("div.actions", buttons));
  }
}
