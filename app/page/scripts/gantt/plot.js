// The canvas. It is only as large as the part on screen, and stays put while a tall spacer scrolls behind it.

import { paintWait } from "../causes/waits.js";
import { el, fill } from "../dom.js";
import { MINUTE } from "../format.js";
import { membersOf } from "./batches.js";
import { describeBar, describeDrag } from "./describe.js";
import { Drag, paintDrag } from "./dragging.js";
import { listenForGestures } from "./gestures.js";
import { dayAround, loadOf } from "./load.js";
import { paintHours, paintRoute, paintWork } from "./paint-bars.js";
import { AXIS_HEIGHT, NAME_INDENT, laneName, paintGrid, paintMachineNames, paintStageBands } from "./paint-frame.js";
import { paintAxisWithPresent, paintBarMarks, paintFrozenHours } from "./paint-marks.js";
import { paintLoads, paintResources } from "./paint-use.js";
import { readPalette } from "./palette.js";
import { ticks } from "./ticks.js";
import { Viewport } from "./viewport.js";

const HELP = "Gantt chart. Arrow keys move it, plus and minus zoom, and 0 shows the whole plan.";

const LAYERS = [
  ...[paintHours, paintFrozenHours, paintGrid, paintStageBands, paintLoads, paintResources],
  ...[paintWork, paintRoute, paintBarMarks, paintWait, paintDrag],
];

export class Plot {
  view = new Viewport();
  model = null;
  selected = null;
  /** The orders to draw at full strength, or null for all. */
  highlighted = null;
  drag = null;
  /** As for the chart's `allowEdits`, or null while nothing may be changed. */
  edits = null;

  constructor({ onPick, onPaint, signal }) {
    Object.assign(this, { onPick, onPaint });
    this.canvas = el("canvas");
    this.context = this.canvas.getContext("2d");
    this.spacer = el("div", this.canvas);
    this.scroller = el("div.gantt-scroller", { tabindex: 0, role: "application", "aria-label": HELP }, this.spacer);
    this.tooltip = el("div.tooltip", { role: "tooltip", hidden: true });
    this.element = el("div", this.scroller, this.tooltip);

    listenForGestures(this.scroller, this.canvas, this);
    this.scroller.addEventListener("scroll", () => this.moved());
    const resizes = new ResizeObserver(() => this.resize());
    resizes.observe(this.scroller);
    signal.addEventListener("abort", () => resizes.disconnect());
    const ticking = setInterval(() => this.paint(), MINUTE);
    signal.addEventListener("abort", () => clearInterval(ticking));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.resize(), { signal });
  }

  setModel(model) {
    this.model = model;
    this.spacer.style.height = `${AXIS_HEIGHT + model.height}px`;
    this.view.setExtent(model.start, model.end);
    this.resize();
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.scroller;
    if (!this.model || width === 0) return;
    const scale = window.devicePixelRatio;
    Object.assign(this, { width, height, palette: readPalette(this.context) });
    Object.assign(this.canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
    this.canvas.style.height = `${height}px`;
    Object.assign(this.context, { textBaseline: "middle", font: this.palette.font(600, 12) });
    this.context.scale(scale, scale);
    const widest = this.model.lanes.reduce(
      (most, lane) => Math.max(most, this.context.measureText(laneName(lane)).width),
      48,
    );
    this.view.left = Math.ceil(Math.min(widest + NAME_INDENT + 14, width / 4));
    this.view.width = width - this.view.left;
    this.paint();
  }

  pan(pixels) {
    this.view.pan(pixels);
    this.moved();
  }

  zoom(factor, x) {
    this.view.zoom(factor, x);
    this.moved();
  }

  fit() {
    this.view.fit();
    this.moved();
  }

  /** Brings an order into view, close enough to make out its operations. */
  reveal(order) {
    const { operations } = order;
    const longest = Math.max(...operations.map(({ start, end }) => end - start));
    this.view.centre(operations[0].start, operations.at(-1).end, longest * 12);
    const [first] = this.model.barsOf(order);
    if (first) this.scroller.scrollTop = first.lane.top - this.height / 6;
    this.moved();
  }

  /** Brings a stretch of time into view, and a `lane` if it has one. */
  revealStretch({ start, end, lane }) {
    this.view.centre(start, end, lane ? (end - start) * 2 : 0);
    if (lane) this.scroller.scrollTop = lane.top - this.height / 3;
    this.moved();
  }

  moved() {
    this.hover(null);
    this.nextFrame ??= requestAnimationFrame(() => {
      this.nextFrame = null;
      this.paint();
    });
  }

  lanesBelow() {
    const bottom = this.depthOf({ y: this.height });
    return this.model.lanes.filter((lane) => !lane.isStage && lane.top + lane.height / 2 > bottom);
  }

  depthOf({ y }) {
    return y - AXIS_HEIGHT + this.scroller.scrollTop;
  }

  barAt(point) {
    if (!point || point.x < this.view.left || point.y < AXIS_HEIGHT) return null;
    const reach = (point.isTouch ? 10 : 2) * this.view.msPerPixel;
    const [time, depth] = [this.view.timeAt(point.x), this.depthOf(point)];
    const [lane] = this.model.lanesBetween(depth, depth);
    if (lane?.machines) return loadOf(this.model, lane, dayAround(this.model.clock, time));
    const bar = this.model.barAt(time, depth, reach);
    // In a load, it is the chosen order's operation that is taken hold of.
    return (bar?.batch && !bar.source && membersOf(bar).find(({ order }) => order === this.selected)) || bar;
  }

  /** Only the chosen order's bars, since a full chart would otherwise leave nowhere to take hold of it. */
  canMove(bar) {
    const isOnMachine = bar?.kind === "operation" && !bar.source;
    return this.edits !== null && isOnMachine && bar.order === this.selected && !this.model.hasBegun(bar);
  }

  grab(point) {
    const bar = this.barAt(point);
    this.drag = this.canMove(bar)
      ? new Drag(this.edits.beginMove(bar), this.view.timeAt(point.x), () => this.showDrag())
      : null;
  }

  dragTo(point) {
    this.dragPoint = point;
    this.drag.moveTo(this.view.timeAt(point.x), this.depthOf(point), this.view.msPerPixel);
    this.showDrag();
  }

  showDrag() {
    if (!this.drag?.slot) return;
    this.moved();
    this.showTooltip(this.dragPoint, describeDrag(this.drag));
  }

  drop() {
    const { drag } = this;
    this.letGo();
    if (drag?.isMove) this.edits?.drop(drag.move, drag.slot);
  }

  letGo() {
    if (this.drag) this.moved();
    this.drag?.move.stopWatching();
    this.drag = null;
  }

  pick(point) {
    const bar = this.barAt(point);
    this.onPick(bar?.order ? bar : null);
  }

  hover(point) {
    const bar = this.barAt(point);
    this.tooltip.hidden = true;
    this.canvas.classList.toggle("over-order", Boolean(bar?.order));
    this.canvas.classList.toggle("over-movable", this.canMove(bar));
    if (bar) this.showTooltip(point, describeBar(bar.source ?? bar, this.model));
  }

  showTooltip(point, content) {
    fill(this.tooltip, content).hidden = false;
    const canvas = this.canvas.getBoundingClientRect();
    const beside = (at, size, room) =>
      Math.max(at + 14 + size < room - 16 ? at + 14 : Math.min(at - 14, room) - size, 0);
    this.tooltip.style.left = `${beside(canvas.left + point.x, this.tooltip.offsetWidth, window.innerWidth)}px`;
    this.tooltip.style.top = `${beside(canvas.top + point.y, this.tooltip.offsetHeight, window.innerHeight)}px`;
  }

  paint() {
    const { context, palette, view, model, width, height, selected, highlighted, drag } = this;
    if (!palette) return;
    const top = Math.round(this.scroller.scrollTop);
    const scene = {
      ...{ context, palette, view, model, width, height, selected, highlighted, drag },
      lanes: model.lanesBetween(top, top + height - AXIS_HEIGHT),
      marks: ticks(model.clock, view),
      yOf: (lane) => AXIS_HEIGHT + lane.top - top,
    };
    context.fillStyle = palette.surface;
    context.fillRect(0, 0, width, height);
    paintStageBands(scene);
    paintMachineNames(scene);
    context.save();
    context.beginPath();
    context.rect(view.left, 0, view.width, height);
    context.clip();
    for (const paintLayer of LAYERS) paintLayer(scene);
    context.restore();
    paintAxisWithPresent(scene);
    this.onPaint();
  }
}
