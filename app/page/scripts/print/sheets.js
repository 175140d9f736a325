// What all printed lists share. They are cut into sheets here, because a browser cannot number the pages of each.

import { timeOfDay } from "../clock.js";
import { el, table } from "../dom.js";
import { MINUTE, localTime } from "../format.js";
import { fullName } from "../schedule/state.js";

/** As many as fit a sheet of A4 or Letter when each takes two lines. */
const ROWS_ON_A_SHEET = 16;

export const TICK_COLUMN = { title: "Done", kind: "tick", cell: () => el("span") };

/** Gives the words for a time on a day's sheet, which leave that day out. */
export function timesOn(day, clock) {
  const exactly = (ms) => (day.label && ms >= day.start && ms < day.end ? timeOfDay(clock.wall(ms)) : clock.moment(ms));
  return (ms) => exactly(clock.hasDates && clock.unit !== "seconds" ? Math.floor(ms / MINUTE) * MINUTE : ms);
}

const lineCount = (groups) => groups.reduce((sum, { title, rows }) => sum + rows.length + (title ? 1 : 0), 0);

/** A group stays on one sheet, unless it is longer than a sheet. */
function paginated(groups) {
  const pages = [];
  for (const { title, rows } of groups) {
    for (let first = 0; first < rows.length; first += ROWS_ON_A_SHEET - 1) {
      const part = {
        title: first > 0 ? `${title} (continued)` : title,
        rows: rows.slice(first, first + ROWS_ON_A_SHEET - 1),
      };
      if (pages.length === 0 || lineCount([...pages.at(-1), part]) > ROWS_ON_A_SHEET) pages.push([]);
      pages.at(-1).push(part);
    }
  }
  return pages;
}

/** `groups` are `{rows, title}`, where only several rows need a title. `columnsFor(rows)` gives one sheet's columns. */
export function sheetsOf(schedule, day, { name, aside, notes, groups, columnsFor }) {
  const made = `${fullName(schedule)} · made ${localTime(schedule.created_at)}`;
  return paginated(groups).map((page, index, { length }) => {
    const rows = page.flatMap((group) => group.rows);
    const columns = columnsFor(rows)
      .filter(Boolean)
      .map((column) => (column === TICK_COLUMN ? { ...column, title: el("span.unseen", column.title) } : column));
    const across = (kind, content) => el("tr", el(`td.${kind}`, { colspan: columns.length }, content));
    const title = el("h2", name, aside && el("span.muted", ` ${aside}`));
    const heading = [
      el("header", title, el("strong", `${day.label ?? "Whole plan"} · page ${index + 1} of ${length}`)),
      el("p.hint", schedule.trial && el("strong", "A trial, not in force. "), made),
      notes.filter(Boolean).map((note) => el("p", note)),
    ];
    const frame = table(`List for ${name}`, columns, rows);
    const lines = [...frame.querySelector("tbody").rows];
    for (const group of page.filter((each) => each.title))
      lines[rows.indexOf(group.rows[0])].before(across("group", group.title));
    // As a row of the table's head, it is printed again if long texts push some rows on to another page.
    frame.querySelector("thead").prepend(across("heading", heading));
    return el("section.card.dispatch-sheet", { "aria-label": index ? `${name}, page ${index + 1}` : name }, frame);
  });
}
