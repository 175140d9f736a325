// Draws the work. Only what is in view is touched, so a frame costs no more for a longer plan once zoomed in.

import { within } from "./model.js";
import { AXIS_HEIGHT } from "./paint-frame.js";

const FADED = 0.25;
const CORNER = 2.5;
const LEAST_LABEL_WIDTH = 22;

const insetOf = (lane) => Math.round(lane.height * 0.14);

/** A stretch's box, cut to the view because canvases draw huge shapes wrongly, with a gap before its neighbour. */
function boxOf({ view, yOf }, { start, end }, lane) {
  const x = Math.round(Math.max(view.x(start), view.left - 8));
  const width = Math.round(Math.min(view.x(end), view.left + view.width + 8)) - x;
  const inset = insetOf(lane);
  return [x, yOf(lane) + inset, width > 3 ? width - 1 : Math.max(width, 1), lane.height - 2 * inset];
}

const machinesIn = ({ lanes }) => lanes.filter(({ isStage }) => !isStage);

export function paintClosedTime(scene) {
  const { context, palette, view, yOf } = scene;
  context.fillStyle = palette.closed;
  for (const lane of machinesIn(scene)) {
    for (const stretch of within(lane.closed, view.from, view.to)) {
      const left = Math.round(Math.max(view.x(stretch.start), view.left));
      const right = Math.round(Math.min(view.x(stretch.end), view.left + view.width));
      context.fillRect(left, yOf(lane), right - left, lane.height);
    }
  }
}

function paintLabel({ context, palette, view }, order, [x, y, width, height]) {
  const left = Math.max(x, view.left);
  const room = x + width - left;
  // A cut id could be taken for another order's, so only a prefix that every order has may be left off.
  const labels = [order.id, order.shortId].map((id) => (order.isLate ? `! ${id}` : id));
  const label = labels.find((text) => context.measureText(text).width + 8 <= room);
  if (!label) return;
  const labelWidth = context.measureText(label).width;
  const isFaded = context.globalAlpha < 1;
  if (order.isLate && !isFaded) {
    context.fillStyle = palette.late;
    context.beginPath();
    context.roundRect(left, y, labelWidth + 8, height, CORNER);
    context.fill();
  }
  context.globalAlpha = 1;
  context.fillStyle = palette[isFaded ? "muted" : "bar-text"];
  context.fillText(label, left + 4, y + height / 2 + 0.5);
}

function paintPiece(scene, piece) {
  const { context, palette } = scene;
  const { kind, lane, order } = piece.bar;
  const box = boxOf(scene, piece, lane);
  const [x, y, width, height] = box;
  if (kind === "setup") {
    context.fillStyle = palette.setup;
    context.fillRect(x, y + Math.round(height / 4), width, height - 2 * Math.round(height / 4));
    return;
  }
  context.fillStyle = order.isLate ? palette.lateStripes : palette["on-time"];
  if (width < 8) {
    context.fillRect(x, y, width, height);
    return;
  }
  context.beginPath();
  context.roundRect(x, y, width, height, CORNER);
  context.fill();
  if (width >= LEAST_LABEL_WIDTH) paintLabel(scene, order, box);
}

/** A thin line carries a paused operation across the closed time. */
function paintPause(scene, before, after) {
  const { context, palette } = scene;
  const { kind, lane, order } = before.bar;
  const [x, y, width, height] = boxOf(scene, { start: before.end, end: after.start }, lane);
  context.fillStyle = kind === "setup" ? palette.setup : palette[order.isLate ? "late" : "on-time"];
  context.fillRect(x - 1, y + Math.floor(height / 2), width + 2, 1);
}

export function paintWork(scene) {
  const { context, palette, view, highlighted } = scene;
  context.font = palette.font(500, 11);
  for (const lane of machinesIn(scene)) {
    const bars = within(lane.bars, view.from, view.to);
    if (bars.length === 0) continue;
    const pieces = within(lane.pieces, bars[0].start, bars.at(-1).end);
    pieces.forEach((piece, index) => {
      context.globalAlpha = highlighted && !highlighted.has(piece.bar.order) ? FADED : 1;
      if (pieces[index + 1]?.bar === piece.bar) paintPause(scene, piece, pieces[index + 1]);
      if (piece.end > view.from && piece.start < view.to) paintPiece(scene, piece);
    });
  }
  context.globalAlpha = 1;
}

function paintDueLine({ context, palette, view, height }, due) {
  if (due === null || due < view.from || due > view.to) return;
  const x = Math.round(view.x(due));
  context.fillStyle = palette.text;
  for (let y = AXIS_HEIGHT; y < height; y += 8) context.fillRect(x - 1, y, 2, 5);
  const left = Math.min(x - 1, view.left + view.width - 34);
  context.fillRect(left, AXIS_HEIGHT + 4, 34, 18);
  context.fillStyle = palette.surface;
  context.font = palette.font(600, 11);
  context.fillText("Due", left + 6, AXIS_HEIGHT + 13.5);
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
  paintDueLine(scene, selected.due);
}
