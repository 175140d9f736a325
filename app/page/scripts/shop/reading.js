// How the plant's exports are read: the answers that were given for the last one, which the next one is read with.

import { isSame } from "../changes/merging.js";
import { el, field, iconButton } from "../dom.js";
import { LASTING } from "../new/reading-form.js";
import { fieldsOf, write } from "./controls.js";
import { READING_FIELDS } from "./fields.js";

const MEANINGS = { open: "not begun", running: "running", done: "done", cancelled: "cancelled" };

const spelt = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export class ReadingSettings {
  /** `settings` are the shop's, as for an import. */
  constructor(settings) {
    const keys = LASTING.filter((key) => key in settings);
    this.stored = Object.fromEntries(keys.map((key) => [key, settings[key]]));
    this.draft = structuredClone(this.stored);
    const { columns = {}, statuses = {} } = this.draft;
    const column = (name) => {
      const oninput = () => write(columns, name, input.value.trim() || undefined);
      const input = el("input", { value: columns[name], placeholder: "Work it out", oninput });
      return field(`${spelt(name)} column`, input);
    };
    const answer = (table, name, words) => {
      const forget = () => {
        write(table, name, undefined);
        element.remove();
      };
      const element = el("div.need", words, iconButton("×", `Forget: ${words}`, forget));
      return element;
    };
    const [named, unused] = [true, false].map((hasHeader) =>
      Object.keys(columns).filter((name) => (columns[name] !== null) === hasHeader),
    );
    this.element = el(
      "div.stack",
      el("div.field-grid", fieldsOf(READING_FIELDS, this.draft), named.map(column)),
      unused.map((name) => answer(columns, name, `“${name}” is not read`)),
      Object.entries(statuses).map(([name, state]) =>
        answer(statuses, name, `The status “${name}” means ${MEANINGS[state]}`),
      ),
    );
  }

  /** The fields of a re-plan. */
  changes() {
    return isSame(this.draft, this.stored) ? {} : { reading: this.draft };
  }
}
