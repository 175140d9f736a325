// An operation while it is being dragged: where it would land, and the outline that shows so.

import { HOUR, MINUTE, SECOND } from "../format.js";
import { landingAt } from "./landing.js";
import { boxOf } from "./paint-bars.js";

const ROUND_STEPS = [SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR];
const LEAST_STEP_PIXELS = 2;

export class Drag {
  /** Null until the pointer has really moved. */
  landing = null;

  constructor(model, bar, grabbedAt) {
    Object.assign(this, { model, bar, grip: grabbedAt - bar.start, lanes: model.lanesFor(bar) });
  }

  /** `y` counts from the top of the first lane. It stays on the nearest machine that can run it. */
  moveTo(time, y, msPerPixel) {
    const distance = (lane) => Math.abs(lane.top + lane.height / 2 - y);
    const lane = this.lanes.reduce((nearest, other) => (distance(other) < distance(nearest) ? other : nearest));
    const step = ROUND_STEPS.find((size) => size >= LEAST_STEP_PIXELS * msPerPixel) ?? HOUR;
    const shift = time - this.grip - this.bar.start;
    // A drag straight up or down keeps the time.
    const start = Math.abs(shift) < step ? this.bar.start : Math.round((time - this.grip) / step) * step;
    this.landing = landingAt(this.model, this.bar, lane, start);
  }

  get isMove() {
    return this.landing !== null && (this.landing.lane !== this.bar.lane || this.landing.start !== this.bar.start);
  }
}

export function paintDrag(scene) {
  const { context, palette, drag } = scene;
  if (!drag?.landing) return;
  const { lane, start } = drag.landing;
  const work = drag.bar.lane.pieces.filter(({ bar }) => bar === drag.bar);
  const length = work.reduce((sum, piece) => sum + piece.end - piece.start, 0);
  context.save();
  Object.assign(context, { fillStyle: palette.moved, strokeStyle: palette.text, lineWidth: 1.5, globalAlpha: 0.75 });
  context.setLineDash([4, 3]);
  context.beginPath();
  context.roundRect(...boxOf(scene, { start, end: start + length }, lane), 3);
  context.fill();
  context.stroke();
  context.restore();
}
