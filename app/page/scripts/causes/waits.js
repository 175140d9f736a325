// Where a late order waits: marked on the chart, and listed in its details.

import { el } from "../dom.js";
import { duration } from "../format.js";
import { boxOf } from "../gantt/paint-bars.js";

const WAITS_LISTED = 5;

const WORDS = {
  machine: (name) => `In the queue for ${name}`,
  resource: (name) => `Waiting for ${name}`,
  material: (name) => `Until there is enough ${name}`,
  batch: (name) => `Waiting for the rest of its load at ${name}`,
  max_wait: (name) => `Held back at ${name}, so as not to wait too long after it`,
  part: (name) => `Waiting for its part ${name}`,
  release: (name) => `Until ${name} is released`,
  downtime: (name) => `While ${name} is down`,
  closed: (name) => `While ${name} is closed`,
  pin: (name) => `Held by the pin of ${name}`,
  freeze: (name) => `Behind frozen work at ${name}`,
  just_in_time: (name) => `Held back at ${name}`,
};

const waitInWords = ({ cause, name }) => (WORDS[cause] ?? ((where) => `Waiting at ${where}`))(name);

/** The wait that an order's reason is about, as `{lane, start, end, words}`, or null. */
export function heldAt(order, { stages, clock }) {
  const held = order?.whyLate?.held_at;
  const lane = held && stages.find(({ label }) => label === held.stage)?.machines.find((m) => m.label === held.machine);
  return lane ? { lane, start: clock.ms(held.start), end: clock.ms(held.end), words: waitInWords(held) } : null;
}

export function paintWait(scene) {
  const { context, palette, view, selected, model } = scene;
  const wait = heldAt(selected, model);
  if (!wait || model.rowsBy !== "machine" || wait.end <= view.from || wait.start >= view.to) return;
  const [x, y, width, height] = boxOf(scene, wait, wait.lane);
  Object.assign(context, { strokeStyle: palette.bad, lineWidth: 2, font: palette.font(600, 11) });
  context.setLineDash([5, 3]);
  context.strokeRect(x, y - 2, width, height + 4);
  context.setLineDash([]);
  const labelWidth = Math.ceil(context.measureText(wait.words).width) + 12;
  const left = Math.max(Math.min(x - 1, view.left + view.width - labelWidth), view.left);
  context.fillStyle = palette.bad;
  context.fillRect(left, y - 21, labelWidth, 18);
  context.fillStyle = palette.surface;
  context.fillText(wait.words, left + 6, y - 11.5);
}

/** Its longest waits. Results of earlier releases have none. */
export function waitList({ whyLate, operations }, clock) {
  const waits = whyLate?.waits ?? [];
  const line = (words, time) => el("li", el("span", words), el("span.number", duration(clock.ms(time))));
  const item = (wait) =>
    line(`${waitInWords(wait)}${operations.length > 1 ? `, step ${wait.step + 1}` : ""}`, wait.time);
  const rest = waits.slice(WAITS_LISTED).reduce((sum, { time }) => sum + time, 0);
  const items = [waits.slice(0, WAITS_LISTED).map(item), rest > 0 && line("Other waits", rest)];
  return waits.length > 0 && el("ul.waits", { "aria-label": "Where it waits" }, items);
}
