// A table that shows its first rows, and more on request.

import { button, el, fill, table } from "./dom.js";
import { number } from "./format.js";

export const FIRST_ROWS = 10;
const MORE_ROWS = 100;

/** `paging` keeps the number of rows on show, for a caller that draws the table again. */
export function pagedTable(label, columns, rows, paging = { limit: FIRST_ROWS }) {
  const element = el("div.stack");
  const render = () => {
    const unshown = rows.length - paging.limit;
    const showMore = () => {
      paging.limit += MORE_ROWS;
      render();
    };
    const moreLabel = unshown > MORE_ROWS ? `Show ${MORE_ROWS} more of ${number(unshown)}` : `Show ${unshown} more`;
    const shown = table(label, columns.filter(Boolean), rows.slice(0, paging.limit));
    return fill(element, shown, unshown > 0 && el("div.actions", button(moreLabel, showMore)));
  };
  return render();
}
