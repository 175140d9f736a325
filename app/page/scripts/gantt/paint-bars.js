// Draws the work. Only what is in view is touched, so a frame costs no more for a longer plan once zoomed in.

import { count } from "../format.js";
import { leadOf, membersOf } from "./batches.js";
import { percent } from "./load.js";
import { within } from "./stretches.js";
import { AXIS_HEIGHT } from "./paint-frame.js";

const FADED = 0.25;
const CORNER = 2.5;
const LEAST_LABEL_WIDTH = 22;
const EMPTY_PART = 0.3;
const PLATE_HEIGHT = 14;

const insetOf = (lane) => Math.round(lane.height * 0.14);

/** A stretch's box, cut to the view because canvases draw huge shapes wrongly, with a gap before its neighbour. */
export function boxOf({ view, yOf }, { start, end }, lane) {
  const x = Math.round(Math.max(view.x(start), view.left - 8));
  const width = Math.round(Math.min(view.x(end), view.left + view.width + 8)) - x;
  const inset = insetOf(lane);
  return [x, yOf(lane) + inset, width > 3 ? width - 1 : Math.max(width, 1), lane.height - 2 * inset];
}

const machinesIn = ({ lanes }) => lanes.filter(({ isStage }) => !isStage);

const hasOrder = (bar, test) => membersOf(leadOf(bar)).some(({ order }) => test(order));
const isPickedOut = ({ highlighted }, bar) => highlighted !== null && hasOrder(bar, (order) => highlighted.has(order));

export const strengthOf = (scene, bar) => (scene.highlighted && !isPickedOut(scene, bar) ? FADED : 1);

/** A load has the colour of the order in it that is worst off. */
function colourOf({ model }, bar) {
  if (bar.isFixed && bar.end <= model.now) return "done";
  if (hasOrder(bar, ({ isLate }) => isLate)) return "late";
  return hasOrder(bar, ({ isAtRisk }) => isAtRisk) ? "at-risk" : "on-time";
}

export function paintHours(scene) {
  const { context, palette, view, yOf } = scene;
  for (const lane of machinesIn(scene)) {
    const hours = [lane.closed, lane.overtime].flatMap((stretches) => within(stretches, view.from, view.to));
    for (const stretch of [...hours, ...lane.stops.filter(({ start, end }) => end > view.from && start < view.to)]) {
      context.fillStyle = palette[stretch.kind];
      const left = Math.round(Math.max(view.x(stretch.start), view.left));
      const right = Math.round(Math.min(view.x(stretch.end), view.left + view.width));
      context.fillRect(left, yOf(lane), right - left, lane.height);
    }
  }
}

/** Longest first. A cut id could be taken for another order's, so only a prefix that every order has may be left off. */
function labelsOf({ order, batch }) {
  if (!batch) return [order.id, order.shortId];
  const full = percent(Math.min(batch.share, 1));
  return [`${batch.members.length > 1 ? count(batch.members.length, "order") : order.id} · ${full}`, full];
}

function paintLabel({ context, palette, view }, bar, colour, [x, y, width, height]) {
  const left = Math.max(x, view.left);
  const room = x + width - left;
  const mark = hasOrder(bar, ({ isLate }) => isLate) ? "! " : hasOrder(bar, ({ isAtRisk }) => isAtRisk) ? "? " : "";
  const labels = labelsOf(bar).map((text) => mark + text);
  const label = labels.find((text) => context.measureText(text).width + 8 <= room);
  if (!label) return;
  const labelWidth = context.measureText(label).width;
  const isFaded = context.globalAlpha < 1;
  if ((colour === "late" || bar.batch) && !isFaded) {
    const plate = bar.batch ? PLATE_HEIGHT : height;
    context.fillStyle = palette[colour];
    context.beginPath();
    context.roundRect(left, y + (height - plate) / 2, labelWidth + 8, plate, CORNER);
    context.fill();
  }
  context.globalAlpha = 1;
  context.fillStyle = palette[isFaded ? "muted" : colour === "done" ? "text" : "bar-text"];
  context.fillText(label, left + 4, y + height / 2 + 0.5);
}

/** A load is drawn as a vessel, filled to its level. */
function paintLevel({ context }, { share }, [x, y, width, height]) {
  const level = Math.max(Math.round(height * Math.min(share, 1)), 1);
  context.fillRect(x, y + height - level, width, level);
  context.save();
  context.globalAlpha *= EMPTY_PART;
  context.fillRect(x, y, width, height - level);
  context.restore();
}

function paintPiece(scene, piece) {
  const { context, palette } = scene;
  const { kind, lane, batch } = piece.bar;
  const box = boxOf(scene, piece, lane);
  const [x, y, width, height] = box;
  const colour = colourOf(scene, piece.bar);
  if (kind === "setup") {
    context.fillStyle = palette[colour === "done" ? colour : "setup"];
    context.fillRect(x, y + Math.round(height / 4), width, height - 2 * Math.round(height / 4));
    return;
  }
  context.fillStyle = colour === "late" ? palette.lateStripes : palette[colour];
  if (batch) paintLevel(scene, batch, box);
  else if (width < 8) context.fillRect(x, y, width, height);
  else {
    context.beginPath();
    context.roundRect(x, y, width, height, CORNER);
    context.fill();
  }
  if (width >= LEAST_LABEL_WIDTH) paintLabel(scene, piece.bar, colour, box);
}

/** A thin line carries a paused operation across the closed time. */
function paintPause(scene, before, after) {
  const { context, palette } = scene;
  const { kind, lane } = before.bar;
  const [x, y, width, height] = boxOf(scene, { start: before.end, end: after.start }, lane);
  context.fillStyle = kind === "setup" ? palette.setup : palette[colourOf(scene, before.bar)];
  context.fillRect(x - 1, y + Math.floor(height / 2), width + 2, 1);
}

export function paintWork(scene) {
  const { context, palette, view } = scene;
  context.font = palette.font(500, 11);
  for (const lane of machinesIn(scene)) {
    const bars = within(lane.bars, view.from, view.to);
    if (bars.length === 0) continue;
    const pieces = within(lane.pieces, bars[0].start, bars.at(-1).end);
    let paintedPixel = null;
    pieces.forEach((piece, index) => {
      // Of the many pieces that may share a pixel in a long plan, one is enough, unless the planner has picked it out.
      const pixel = Math.round(view.x(piece.end));
      if (pixel === paintedPixel && !isPickedOut(scene, piece.bar)) return;
      paintedPixel = pixel;
      context.globalAlpha = strengthOf(scene, piece.bar);
      if (pieces[index + 1]?.bar === piece.bar) paintPause(scene, piece, pieces[index + 1]);
      if (piece.end > view.from && piece.start < view.to) paintPiece(scene, piece);
    });
  }
  context.globalAlpha = 1;
}

/** An upright line at a moment, which may be null. Labels that may meet are given different rows; -1 is on the axis. */
export function paintFlag({ context, palette, view, height }, time, { label, colour, isDashed = false, row = 0 }) {
  if (time === null || time < view.from || time > view.to) return;
  const x = Math.round(view.x(time));
  context.fillStyle = palette[colour];
  for (let y = AXIS_HEIGHT; y < height; y += 8) context.fillRect(x - 1, y, 2, isDashed ? 5 : 8);
  if (!label) return;
  context.font = palette.font(600, 11);
  const width = Math.ceil(context.measureText(label).width) + 12;
  const [left, top] = [Math.min(x - 1, view.left + view.width - width), AXIS_HEIGHT + 4 + 22 * row];
  context.fillRect(left, top, width, 18);
  context.fillStyle = palette.surface;
  context.fillText(label, left + 6, top + 9.5);
}

/** Outlines the chosen order, joins its operations from stage to stage and marks its due date. */
export function paintRoute(scene) {
  const { context, palette, view, model, selected } = scene;
  if (!selected) return;
  const bars = model.barsOf(selected);
  const boxes = bars.map((bar) => boxOf(scene, bar, bar.lane));
  context.strokeStyle = palette.text;
  context.lineWidth = 1.5;
  context.beginPath();
  bars.forEach((bar, index) => {
    const [x, y, width, height] = boxes[index];
    if (index > 0) context.lineTo(view.x(bar.start), y + height / 2);
    if (bar.end > view.from) context.roundRect(x - 1, y - 1, width + 2, height + 2, 3);
    // A lot that is sent ahead leaves the bar before its end, and from its edge, so that the line crosses no label.
    const next = bars[index + 1];
    if (!(next?.start < bar.end)) context.moveTo(view.x(bar.end), y + height / 2);
    else context.moveTo(view.x(next.start), next.lane.top > bar.lane.top ? y + height : y);
  });
  context.stroke();
  if (selected.deadline !== selected.due)
    paintFlag(scene, selected.due, { label: "Due", colour: "text", isDashed: true });
  paintFlag(scene, selected.deadline, {
    label: "Must ship",
    colour: "bad",
    isDashed: true,
    row: selected.deadline === selected.due ? 0 : 1,
  });
}
