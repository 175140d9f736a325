// Draws the work. Only what is in view is touched, so a frame costs no more for a longer plan once zoomed in.

import { within } from "./model.js";
import { AXIS_HEIGHT } from "./paint-frame.js";

const FADED = 0.25;
const CORNER = 2.5;
const LEAST_LABEL_WIDTH = 22;

const insetOf = (lane) => Math.round(lane.height * 0.14);

/** A stretch's box, cut to the view because canvases draw huge shapes wrongly, with a gap before its neighbour. */
export function boxOf({ view, yOf }, { start, end }, lane) {
  const x = Math.round(Math.max(view.x(start), view.left - 8));
  const width = Math.round(Math.min(view.x(end), view.left + view.width + 8)) - x;
  const inset = insetOf(lane);
  return [x, yOf(lane) + inset, width > 3 ? width - 1 : Math.max(width, 1), lane.height - 2 * inset];
}

const machinesIn = ({ lanes }) => lanes.filter(({ isStage }) => !isStage);

export const strengthOf = ({ highlighted }, order) => (highlighted && !highlighted.has(order) ? FADED : 1);

function colourOf({ model }, { order, isFixed, end }) {
  if (isFixed && end <= model.now) return "done";
  return order.isLate ? "late" : order.isAtRisk ? "at-risk" : "on-time";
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

function paintLabel({ context, palette, view }, order, colour, [x, y, width, height]) {
  const left = Math.max(x, view.left);
  const room = x + width - left;
  // A cut id could be taken for another order's, so only a prefix that every order has may be left off.
  const mark = order.isLate ? "! " : order.isAtRisk ? "? " : "";
  const labels = [order.id, order.shortId].map((id) => mark + id);
  const label = labels.find((text) => context.measureText(text).width + 8 <= room);
  if (!label) return;
  const labelWidth = context.measureText(label).width;
  const isFaded = context.globalAlpha < 1;
  if (colour === "late" && !isFaded) {
    context.fillStyle = palette.late;
    context.beginPath();
    context.roundRect(left, y, labelWidth + 8, height, CORNER);
    context.fill();
  }
  context.globalAlpha = 1;
  context.fillStyle = palette[isFaded ? "muted" : colour === "done" ? "text" : "bar-text"];
  context.fillText(label, left + 4, y + height / 2 + 0.5);
}

function paintPiece(scene, piece) {
  const { context, palette } = scene;
  const { kind, lane, order } = piece.bar;
  const box = boxOf(scene, piece, lane);
  const [x, y, width, height] = box;
  const colour = colourOf(scene, piece.bar);
  if (kind === "setup") {
    context.fillStyle = palette[colour === "done" ? colour : "setup"];
    context.fillRect(x, y + Math.round(height / 4), width, height - 2 * Math.round(height / 4));
    return;
  }
  context.fillStyle = colour === "late" ? palette.lateStripes : palette[colour];
  if (width < 8) {
    context.fillRect(x, y, width, height);
    return;
  }
  context.beginPath();
  context.roundRect(x, y, width, height, CORNER);
  context.fill();
  if (width >= LEAST_LABEL_WIDTH) paintLabel(scene, order, colour, box);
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
      if (pixel === paintedPixel && !scene.highlighted?.has(piece.bar.order)) return;
      paintedPixel = pixel;
      context.globalAlpha = strengthOf(scene, piece.bar.order);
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
  const { context, palette, selected } = scene;
  if (!selected) return;
  const boxes = selected.operations.map((bar) => boxOf(scene, bar, bar.lane));
  context.strokeStyle = palette.text;
  context.lineWidth = 1.5;
  context.beginPath();
  selected.operations.forEach((bar, index) => {
    const [x, y, width, height] = boxes[index];
    if (index > 0) context.lineTo(scene.view.x(bar.start), y + height / 2);
    if (bar.end > scene.view.from) context.roundRect(x - 1, y - 1, width + 2, height + 2, 3);
    context.moveTo(scene.view.x(bar.end), y + height / 2);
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
