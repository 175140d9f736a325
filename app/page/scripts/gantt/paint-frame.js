// Draws what surrounds the bars: the grid, the machines' names and the time axis.

export const AXIS_HEIGHT = 46;
export const NAME_INDENT = 24;
const COARSE_HEIGHT = 24;

export const laneName = ({ label, isRetired }) => (isRetired ? `${label} (removed)` : label);

/** The text, cut with an ellipsis if it is wider than `room`. */
function fitted(context, text, room) {
  let kept = [...text].slice(0, 80);
  if (kept.length < 80 && context.measureText(text).width <= room) return text;
  while (kept.length > 0 && context.measureText(`${kept.join("")}…`).width > room) kept = kept.slice(0, -1);
  return `${kept.join("")}…`;
}

export function paintGrid({ context, palette, view, marks, height }) {
  for (const [row, colour] of [
    [marks.fine, palette.line],
    [marks.coarse, palette["line-strong"]],
  ]) {
    context.fillStyle = colour;
    for (const { time } of row) context.fillRect(Math.round(view.x(time)), AXIS_HEIGHT, 1, height);
  }
}

export function paintStageBands({ context, palette, view, lanes, yOf, width }) {
  for (const lane of lanes.filter(({ isStage }) => isStage)) {
    context.fillStyle = palette.sunken;
    context.fillRect(0, yOf(lane), width, lane.height);
    context.fillStyle = palette.line;
    context.fillRect(0, yOf(lane), width, 1);
    context.fillRect(0, yOf(lane) + lane.height - 1, width, 1);
    context.fillStyle = palette.text;
    context.font = palette.font(600, 12);
    context.fillText(
      fitted(context, lane.label, view.left - NAME_INDENT - 4),
      NAME_INDENT,
      yOf(lane) + lane.height / 2 + 1,
    );
  }
}

export function paintMachineNames({ context, palette, view, lanes, yOf }) {
  context.font = palette.font(400, 12);
  for (const lane of lanes.filter(({ isStage }) => !isStage)) {
    context.fillStyle = palette.line;
    context.fillRect(view.left - 1, yOf(lane), 1, lane.height);
    context.fillStyle = palette.muted;
    const name = fitted(context, laneName(lane), view.left - NAME_INDENT - 8);
    context.fillText(name, NAME_INDENT, yOf(lane) + lane.height / 2 + 1);
  }
}

export function paintAxis({ context, palette, view, marks, width }) {
  context.fillStyle = palette.surface;
  context.fillRect(0, 0, width, AXIS_HEIGHT);
  context.fillStyle = palette.line;
  context.fillRect(0, AXIS_HEIGHT, width, 1);

  context.font = palette.font(400, 11);
  for (const { time, label } of marks.fine) {
    const x = Math.round(view.x(time));
    if (x < view.left) continue;
    context.fillStyle = palette.line;
    context.fillRect(x, COARSE_HEIGHT + 4, 1, AXIS_HEIGHT - COARSE_HEIGHT - 4);
    context.fillStyle = palette.muted;
    if (x + 5 + context.measureText(label).width < width) context.fillText(label, x + 5, COARSE_HEIGHT + 12);
  }

  context.font = palette.font(600, 12);
  marks.coarse.forEach(({ time, label }, index) => {
    const x = Math.round(view.x(time));
    const next = marks.coarse[index + 1];
    context.fillStyle = palette["line-strong"];
    if (x >= view.left) context.fillRect(x, 6, 1, AXIS_HEIGHT - 6);
    // The label of a day that began off screen stays at the left edge until the next one needs the room.
    const left = Math.max(x, view.left) + 5;
    context.fillStyle = palette.text;
    if (left + context.measureText(label).width + 4 < (next ? view.x(next.time) : width)) {
      context.fillText(label, left, COARSE_HEIGHT / 2 + 3);
    }
  });
}
