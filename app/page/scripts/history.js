// Past schedules, newest first, each with the one that it came from and why. Any two can be compared.

import { comparisonPath, getJson, pause, schedulePath } from "./api.js";
import { deleteSchedule } from "./changes/sending.js";
import { ask, button, el, fill, setText, table } from "./dom.js";
import { failureNotice } from "./failure.js";
import { localTime, number } from "./format.js";
import { go } from "./navigation.js";
import { standingBadge } from "./plans/standing.js";
import { badge, fullName, hasEnded, scheduleName } from "./schedule/state.js";

const PAGE_SIZE = 25;
const POLL_MS = 1000;

class PastSchedules {
  schedules = [];
  cursor = null;
  /** The ticked schedules by id. They stay ticked through a search. */
  chosen = new Map();
  loading = new AbortController();

  constructor(signal) {
    this.signal = signal;
    this.messages = el("div.stack");
    this.list = el("section.card", el("p.muted", "Loading…"));
    this.search = el("input", {
      type: "search",
      placeholder: "Find a schedule",
      "aria-label": "Find a schedule",
      oninput: () => this.load(),
    });
    this.compareHint = el("span.muted");
    this.compareButton = button("Compare", () => {
      const [before, after] = [...this.chosen.values()].sort(
        (a, b) => Date.parse(a.created_at) - Date.parse(b.created_at),
      );
      go(comparisonPath(before.id, after.id));
    });
    const actions = el("div.actions", this.compareHint, this.compareButton, el("div.search", this.search));
    this.element = el("div.stack", el("div.page-head", el("h1", "Past schedules"), actions), this.messages, this.list);
    this.showChoice();
    this.load();
    this.keepCurrent();
  }

  async attempt(action) {
    fill(this.messages);
    try {
      await action();
      this.render();
    } catch (error) {
      const message = failureNotice(error, { retry: () => this.attempt(action) });
      if (message) this.list.hidden = this.schedules.length === 0;
      fill(this.messages, message);
    }
  }

  /** The page after `cursor`, or the first one. */
  load(cursor) {
    this.loading.abort();
    this.loading = new AbortController();
    const signal = AbortSignal.any([this.signal, this.loading.signal]);
    const name = this.search.value.trim();
    const query = new URLSearchParams({ limit: PAGE_SIZE, ...(cursor && { cursor }), ...(name && { name }) });
    return this.attempt(async () => {
      const page = await getJson(`schedules?${query}`, signal);
      this.schedules = [...(cursor ? this.schedules : []), ...page.items];
      this.cursor = page.next_cursor;
    });
  }

  async keepCurrent() {
    while (!this.signal.aborted) {
      await pause(POLL_MS);
      for (const schedule of this.schedules.filter((each) => !hasEnded(each))) {
        // One that cannot be asked about now is asked about again.
        const status = await getJson(`${schedulePath(schedule.id)}/status`, this.signal).catch(() => schedule);
        if (status.status === schedule.status) continue;
        Object.assign(schedule, status);
        this.render();
      }
    }
  }

  async remove(schedule) {
    const warning = el("p", `“${fullName(schedule)}” and its plan will be removed for everyone.`);
    if (!(await ask("Delete this schedule?", "Delete", warning))) return;
    await deleteSchedule(schedule.id);
    this.schedules = this.schedules.filter((other) => other !== schedule);
    this.chosen.delete(schedule.id);
  }

  showChoice() {
    this.compareButton.disabled = this.chosen.size !== 2;
    setText(this.compareHint, this.chosen.size === 2 ? "" : "Tick two schedules to");
  }

  columns() {
    const link = ({ id }, text) => el("a", { href: `#/${schedulePath(id)}` }, text);
    const origin = ({ parent_id: id }) => {
      const parent = this.schedules.find((other) => other.id === id);
      if (parent)
        return [link(parent, parent.reason ?? scheduleName(parent)), el("div.hint", localTime(parent.created_at))];
      if (!id) return el("span.muted", "A new list");
      return this.cursor || this.search.value
        ? link({ id }, "An older schedule")
        : el("span.muted", "A deleted schedule");
    };
    const tickBox = (schedule) => {
      const onchange = () => {
        if (!this.chosen.delete(schedule.id)) this.chosen.set(schedule.id, schedule);
        this.showChoice();
      };
      const attributes = {
        checked: this.chosen.has(schedule.id),
        disabled: !schedule.summary,
        "aria-label": `Compare ${fullName(schedule)}`,
      };
      return el("span.check", el("input", { type: "checkbox", onchange, ...attributes }));
    };
    const figure =
      (name) =>
      ({ summary }) =>
        (summary?.[name] ?? null) === null ? "–" : number(summary[name]);
    const deleteButton = (schedule) =>
      button("Delete", () => this.attempt(() => this.remove(schedule)), {
        kind: "quiet",
        "aria-label": `Delete ${fullName(schedule)}`,
      });
    return [
      { title: el("span.unseen", "Compare"), kind: "choose", cell: tickBox },
      {
        title: "Schedule",
        kind: "lineage",
        cell: (schedule) => [link(schedule, fullName(schedule)), " ", standingBadge(schedule)],
      },
      { title: "Came from", kind: "lineage", cell: origin },
      { title: "Created", cell: (schedule) => localTime(schedule.created_at) },
      { title: "State", cell: badge },
      { title: "Late orders", kind: "number", cell: figure("tardy_jobs") },
      { title: "Moves", kind: "number", cell: figure("changes") },
      { title: el("span.unseen", "Actions"), kind: "number", cell: deleteButton },
    ];
  }

  render() {
    const nothing = this.search.value
      ? "No schedule matches."
      : ["No schedules yet. ", el("a", { href: "#/new" }, "Make the first one.")];
    this.list.hidden = false;
    this.showChoice();
    fill(
      this.list,
      this.schedules.length > 0 ? table("Past schedules", this.columns(), this.schedules) : el("p.empty", nothing),
      this.cursor &&
        el(
          "div.actions",
          button("Show older", () => this.load(this.cursor)),
        ),
    );
  }
}

export const historyView = (signal) => new PastSchedules(signal).element;
