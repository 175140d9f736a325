// Draws the marks on top of the work: moves, pins, the frozen hours and the present moment.

import { membersOf } from "./batches.js";
import { within } from "./stretches.js";
import { boxOf, paintFlag, strengthOf } from "./paint-bars.js";
import { AXIS_HEIGHT, paintAxis } from "./paint-frame.js";

const PIN_RADIUS = 3.5;
const TICK_LABEL_ROOM = 42;

function paintPin({ context, palette }, { missed }, [x, y, , height]) {
  Object.assign(context, { fillStyle: palette[missed ? "bad" : "text"], strokeStyle: palette.surface, lineWidth: 1.5 });
  context.fillRect(x - 1, y, 2, height);
  context.beginPath();
  context.arc(x, y, PIN_RADIUS + (missed ? 2 : 1), 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}

const pinsIn = (bar) => membersOf(bar).flatMap(({ pin }) => pin ?? []);

export function paintBarMarks(scene) {
  const { context, palette, view, lanes } = scene;
  const inView = (items, test) => within(items, view.from, view.to).filter(test);
  for (const lane of lanes.filter(({ isStage }) => !isStage)) {
    for (const piece of inView(lane.pieces, ({ bar }) =>
      membersOf(bar.source ?? bar).some(({ movedFrom }) => movedFrom),
    )) {
      const [x, y, width, height] = boxOf(scene, piece, lane);
      Object.assign(context, { globalAlpha: strengthOf(scene, piece.bar), fillStyle: palette.moved });
      context.fillRect(x, y + height + 1, Math.max(width, 3), lane.height > 24 ? 3 : 2);
    }
    for (const bar of inView(lane.bars, (each) => pinsIn(each).length > 0)) {
      context.globalAlpha = strengthOf(scene, bar);
      paintPin(scene, { missed: pinsIn(bar).some(({ missed }) => missed) }, boxOf(scene, bar, lane));
    }
  }
  context.globalAlpha = 1;
}

export function paintFrozenHours({ context, palette, view, model, height }) {
  if (model.frozenUntil === null) return;
  const left = Math.max(view.x(model.now), view.left);
  const right = Math.min(view.x(model.frozenUntil), view.left + view.width);
  context.fillStyle = palette.frozen;
  if (right > left) context.fillRect(left, AXIS_HEIGHT, right - left, height);
}

/** The clock's present, and the plan's own: the moment before which its work is taken as begun. */
function presentFlags({ view, model }) {
  const present = { time: model.present(), label: "Now", colour: "good", room: 44 };
  const planned = {
    time: model.now > model.start ? model.now : null,
    label: "Planned from",
    colour: "muted",
    room: 92,
  };
  const isCrowded = present.time !== null && Math.abs(view.x(present.time) - view.x(model.now)) < planned.room;
  return [isCrowded ? { ...planned, label: null, room: 0 } : planned, present].filter(({ time }) => time !== null);
}

/** The flags stand on the axis, whose own labels make way. */
export function paintAxisWithPresent(scene) {
  const { view, marks } = scene;
  const flags = presentFlags(scene);
  const covers = (x) => (flag) => x > view.x(flag.time) - TICK_LABEL_ROOM && x < view.x(flag.time) + flag.room;
  const fine = marks.fine.map((mark) => (flags.some(covers(view.x(mark.time))) ? { ...mark, label: "" } : mark));
  paintAxis({ ...scene, marks: { ...marks, fine } });
  for (const flag of flags) paintFlag(scene, flag.time, { ...flag, row: -1 });
}
