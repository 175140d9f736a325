// An operation while it is being dragged: the slot under the pointer, and the outline that shows where it lands.

import { HOUR, MINUTE, SECOND } from "../format.js";
import { boxOf } from "./paint-bars.js";
import { slotAt, workedLength } from "./slots.js";

const ROUND_STEPS = [SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR];
const LEAST_STEP_PIXELS = 2;

export class Drag {
  /** Null until the pointer has really moved. */
  slot = null;
  /** The service's answer for the slot, or null while that is awaited. */
  landing = null;

  /** `move` is a Move. `onLanding()` is called whenever the service has answered. */
  constructor(move, grabbedAt, onLanding) {
    const { model, bar } = move;
    Object.assign(this, { move, onLanding, grip: grabbedAt - bar.start, lanes: model.lanesFor(bar) });
  }

  /** `y` counts from the top of the first lane. It stays on the nearest machine that can run it. */
  moveTo(time, y, msPerPixel) {
    const { model, bar } = this.move;
    const distance = (lane) => Math.abs(lane.top + lane.height / 2 - y);
    const lane = this.lanes.reduce((nearest, other) => (distance(other) < distance(nearest) ? other : nearest));
    const step = ROUND_STEPS.find((size) => size >= LEAST_STEP_PIXELS * msPerPixel) ?? HOUR;
    const shift = time - this.grip - bar.start;
    // A drag straight up or down keeps the time.
    this.wanted = Math.abs(shift) < step ? bar.start : Math.round((time - this.grip) / step) * step;
    this.slot = slotAt(model, bar, lane, this.wanted);
    if (!this.isMove) return this.move.stopWatching();
    return this.move.watch(this.slot, (landing) => {
      this.landing = landing;
      this.onLanding();
    });
  }

  get isMove() {
    const { bar } = this.move;
    return this.slot !== null && (this.slot.lane !== bar.lane || this.slot.from !== bar.start);
  }
}

/** A bare outline follows the pointer, and a filled one stands where the service says that the work will be. */
export function paintDrag(scene) {
  const { context, palette, drag } = scene;
  if (!drag?.isMove) return;
  const hasLanded = drag.landing?.start !== undefined;
  const stretch = hasLanded ? drag.landing : { start: drag.wanted, end: drag.wanted + workedLength(drag.move.bar) };
  context.save();
  Object.assign(context, { fillStyle: palette.moved, strokeStyle: palette.text, lineWidth: 1.5, globalAlpha: 0.75 });
  context.setLineDash([4, 3]);
  context.beginPath();
  context.roundRect(...boxOf(scene, stretch, drag.slot.lane), 3);
  if (hasLanded) context.fill();
  context.stroke();
  context.restore();
}
