// A material's stock over time, as a stepped line.

import { el } from "../dom.js";
import { number } from "../format.js";

const SIZE = 1000;

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function stockPicture({ name, stock, movements }, { clock, now, end }) {
  const last = Math.max(end, clock.ms(movements.at(-1)?.at ?? 0), now + 1);
  const most = movements.reduce((peak, each) => Math.max(peak, each.stock), stock);
  const x = (at) => (SIZE * (clock.ms(at) - now)) / (last - now);
  const y = (level) => SIZE * (1 - level / (most || 1));
  const line = `M0 ${y(stock)}${movements.map((each) => `H${x(each.at)}V${y(each.stock)}`).join("")}H${SIZE}`;
  const drawing = shape(
    "svg",
    {
      viewBox: `0 0 ${SIZE} ${SIZE}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `Stock of ${name} over time`,
    },
    shape("path", { class: "area", d: `${line}V${SIZE}H0Z` }),
    shape("path", { class: "line", d: line }),
  );
  return el(
    "div.stock-picture",
    el("div.levels", el("span", number(most)), el("span", "0")),
    drawing,
    el("div.times", el("span", clock.moment(now)), el("span", clock.moment(last))),
  );
}
