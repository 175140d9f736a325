// Past schedules, newest first, with a link to each.

import { call, getJson, schedulePath } from "./api.js";
import { ask, button, el, fill, table } from "./dom.js";
import { failureNotice } from "./failure.js";
import { localTime, number, solveTime } from "./format.js";
import { badge, scheduleName } from "./schedule/state.js";

const PAGE_SIZE = 25;

export function historyView(signal) {
  const messages = el("div.stack");
  const list = el("section.card", el("p.muted", "Loading…"));
  let schedules = [];
  let cursor = null;

  async function attempt(action) {
    fill(messages);
    try {
      await action();
      render();
    } catch (error) {
      list.hidden = schedules.length === 0;
      fill(messages, failureNotice(error, { retry: () => attempt(action) }));
    }
  }

  async function loadMore() {
    const query = new URLSearchParams({ limit: PAGE_SIZE, ...(cursor && { cursor }) });
    const page = await getJson(`schedules?${query}`, signal);
    schedules.push(...page.items);
    cursor = page.next_cursor;
  }

  async function remove(schedule) {
    const warning = el("p", `“${scheduleName(schedule)}” and its plan will be removed for everyone.`);
    if (!(await ask("Delete this schedule?", "Delete", warning))) return;
    await call(schedulePath(schedule.id), { method: "DELETE" });
    schedules = schedules.filter((other) => other !== schedule);
  }

  const link = (schedule) => el("a", { href: `#/${schedulePath(schedule.id)}` }, scheduleName(schedule));
  const figure = (read) => (schedule) => (schedule.summary ? read(schedule.summary) : "–");
  const deleteButton = (schedule) =>
    button("Delete", () => attempt(() => remove(schedule)), {
      kind: "quiet",
      "aria-label": `Delete ${scheduleName(schedule)}`,
    });
  const columns = [
    { title: "Schedule", kind: "prose", cell: link },
    { title: "Created", cell: (schedule) => localTime(schedule.created_at) },
    { title: "State", cell: badge },
    { title: "Late orders", kind: "number", cell: figure((summary) => number(summary.tardy_jobs)) },
    { title: "Solving time", kind: "number", cell: figure((summary) => solveTime(summary.solve_seconds)) },
    { title: el("span.unseen", "Actions"), kind: "number", cell: deleteButton },
  ];

  function render() {
    const showOlder = (event) => {
      event.currentTarget.disabled = true;
      attempt(loadMore);
    };
    list.hidden = false;
    fill(
      list,
      schedules.length > 0
        ? table("Past schedules", columns, schedules)
        : !cursor && el("p.empty", "No schedules yet. ", el("a", { href: "#/" }, "Make the first one.")),
      cursor && el("div.actions", button("Show older", showOlder)),
    );
  }

  attempt(loadMore);
  return el("div.stack", el("h1", "Past schedules"), messages, list);
}
