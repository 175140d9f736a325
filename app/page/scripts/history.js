// Past schedules, newest first, each with the one that it came from and why. Any two can be compared.

import { call, comparisonPath, getJson, schedulePath } from "./api.js";
import { ask, button, el, fill, setText, table } from "./dom.js";
import { failureNotice } from "./failure.js";
import { localTime, number } from "./format.js";
import { badge, fullName, scheduleName } from "./schedule/state.js";

const PAGE_SIZE = 25;

export function historyView(signal) {
  const messages = el("div.stack");
  const list = el("section.card", el("p.muted", "Loading…"));
  let schedules = [];
  let cursor = null;
  const chosen = new Set();
  const compareHint = el("span.muted");
  const compareButton = button("Compare", () => {
    const [after, before] = schedules.filter((schedule) => chosen.has(schedule));
    location.hash = `#/${comparisonPath(before.id, after.id)}`;
  });

  function showChoice() {
    compareButton.disabled = chosen.size !== 2;
    setText(compareHint, chosen.size === 2 ? "" : "Tick two schedules to");
  }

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
    const warning = el("p", `“${fullName(schedule)}” and its plan will be removed for everyone.`);
    if (!(await ask("Delete this schedule?", "Delete", warning))) return;
    await call(schedulePath(schedule.id), { method: "DELETE" });
    schedules = schedules.filter((other) => other !== schedule);
    chosen.delete(schedule);
  }

  const link = ({ id }, text) => el("a", { href: `#/${schedulePath(id)}` }, text);
  const title = (schedule) => [link(schedule, schedule.reason ?? scheduleName(schedule)), schedule.reason && el("div.hint", scheduleName(schedule))];
  const origin = ({ parent_id: id }) => {
    const parent = schedules.find((other) => other.id === id);
    if (parent) return [link(parent, parent.reason ?? scheduleName(parent)), el("div.hint", localTime(parent.created_at))];
    if (!id) return el("span.muted", "A new list");
    return cursor ? link({ id }, "An older schedule") : el("span.muted", "A deleted schedule");
  };
  const tickBox = (schedule) => {
    const onchange = () => {
      if (!chosen.delete(schedule)) chosen.add(schedule);
      showChoice();
    };
    const attributes = { checked: chosen.has(schedule), disabled: !schedule.summary, "aria-label": `Compare ${fullName(schedule)}` };
    return el("span.check", el("input", { type: "checkbox", onchange, ...attributes }));
  };
  const figure = (read) => (schedule) => (schedule.summary ? read(schedule.summary) : "–");
  const deleteButton = (schedule) =>
    button("Delete", () => attempt(() => remove(schedule)), {
      kind: "quiet",
      "aria-label": `Delete ${fullName(schedule)}`,
    });
  const columns = [
    { title: el("span.unseen", "Compare"), kind: "choose", cell: tickBox },
    { title: "Schedule", kind: "lineage", cell: title },
    { title: "Came from", kind: "lineage", cell: origin },
    { title: "Created", cell: (schedule) => localTime(schedule.created_at) },
    { title: "State", cell: badge },
    { title: "Late orders", kind: "number", cell: figure((summary) => number(summary.tardy_jobs)) },
    { title: "Moves", kind: "number", cell: figure(({ changes = null }) => (changes === null ? "–" : number(changes))) },
    { title: el("span.unseen", "Actions"), kind: "number", cell: deleteButton },
  ];

  function render() {
    const showOlder = (event) => {
      event.currentTarget.disabled = true;
      attempt(loadMore);
    };
    list.hidden = false;
    showChoice();
    fill(
      list,
      schedules.length > 0
        ? table("Past schedules", columns, schedules)
        : !cursor && el("p.empty", "No schedules yet. ", el("a", { href: "#/" }, "Make the first one.")),
      cursor && el("div.actions", button("Show older", showOlder)),
    );
  }

  showChoice();
  attempt(loadMore);
  const head = el("div.page-head", el("h1", "Past schedules"), el("div.actions", compareHint, compareButton));
  return el("div.stack", head, messages, list);
}
