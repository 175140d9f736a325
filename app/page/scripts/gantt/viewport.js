// Which stretch of time is on screen, and where on the canvas a time falls.

const MARGIN = 0.015;
const SHORTEST_SPAN = 1000;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewport {
  left = 0;
  width = 1;
  from = 0;
  span = 1;
  /** True until the planner zooms in: the view then follows the plan as it changes. */
  isWhole = true;

  setExtent(start, end) {
    const margin = (end - start) * MARGIN;
    this.first = start - margin;
    this.wholeSpan = end - start + 2 * margin;
    if (this.isWhole) this.fit();
    else this.show(this.from, this.span);
  }

  get to() {
    return this.from + this.span;
  }

  get msPerPixel() {
    return this.span / this.width;
  }

  x(time) {
    return this.left + (time - this.from) / this.msPerPixel;
  }

  timeAt(x) {
    return this.from + (x - this.left) * this.msPerPixel;
  }

  allowedSpan(span) {
    return clamp(span, SHORTEST_SPAN, this.wholeSpan);
  }

  show(from, span) {
    this.span = this.allowedSpan(span);
    this.from = clamp(from, this.first, this.first + this.wholeSpan - this.span);
    this.isWhole = this.span === this.wholeSpan;
  }

  fit() {
    this.show(this.first, this.wholeSpan);
  }

  pan(pixels) {
    this.show(this.from + pixels * this.msPerPixel, this.span);
  }

  /** Keeps the time under `x` where it is. */
  zoom(factor, x = this.left + this.width / 2) {
    const span = this.allowedSpan(this.span / factor);
    this.show(this.timeAt(x) - ((x - this.left) / this.width) * span, span);
  }

  centre(start, end, leastSpan) {
    const span = this.allowedSpan(Math.max((end - start) * 1.3, leastSpan));
    this.show((start + end - span) / 2, span);
  }
}
