// Turns mouse, touch and keyboard input into pans, zooms and picks. Scrolling up and down is left to the browser.

const DRAG_THRESHOLD = 4;
const PIXELS_PER_LINE = 16;

/**
 * `chart` has `pan(pixels)`, `zoom(factor, x)`, `fit()`, `hover(point)` and `pick(point)`; a point may be null.
 * Once its `grab(point)` has begun a `drag`, the pointer goes to `dragTo(point)` until `drop()` or `letGo()`.
 */
export function listenForGestures(scroller, canvas, chart) {
  const pointers = new Map();
  let travelled = 0;

  function pointOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top, isTouch: event.pointerType === "touch" };
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
    travelled = pointers.size > 1 ? Infinity : 0;
    // A finger always pans: a swipe that happens to begin on a bar must not change the plan.
    if (pointers.size === 1 && event.pointerType !== "touch") chart.grab(pointOf(event));
    else chart.letGo();
  });

  canvas.addEventListener("pointermove", (event) => {
    const point = pointOf(event);
    const before = pointers.get(event.pointerId);
    if (!before) return chart.hover(point);
    pointers.set(event.pointerId, point);
    travelled += Math.hypot(point.x - before.x, point.y - before.y);
    const other = [...pointers.values()].find((candidate) => candidate !== point);
    if (other) {
      const spread = ({ x, y }) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
      return chart.zoom(spread(point) / spread(before), other.x);
    }
    if (chart.drag) return travelled >= DRAG_THRESHOLD && chart.dragTo(point);
    if (!point.isTouch) scroller.scrollTop += before.y - point.y;
    return chart.pan(before.x - point.x);
  });

  canvas.addEventListener("pointerup", (event) => {
    chart.drop();
    if (pointers.delete(event.pointerId) && travelled < DRAG_THRESHOLD) chart.pick(pointOf(event));
  });
  canvas.addEventListener("pointercancel", (event) => {
    pointers.delete(event.pointerId);
    chart.letGo();
  });
  canvas.addEventListener("pointerleave", () => chart.hover(null));
  canvas.addEventListener("dblclick", (event) => chart.zoom(2.5, pointOf(event).x));

  const onWheel = (event) => {
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE;
    const [across, down] = [event.deltaX * scale, event.deltaY * scale];
    // A pinch on a trackpad arrives as many small turns of the wheel with Ctrl held.
    const turn = Math.min(Math.max(down, -35), 35);
    if (event.ctrlKey || event.metaKey) chart.zoom(Math.exp(-turn / 100), pointOf(event).x);
    else if (event.shiftKey || Math.abs(across) > Math.abs(down)) chart.pan(across || down);
    else return;
    event.preventDefault();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  const keys = {
    ArrowLeft: () => chart.pan(-120),
    ArrowRight: () => chart.pan(120),
    "+": () => chart.zoom(1.5),
    "=": () => chart.zoom(1.5),
    "-": () => chart.zoom(1 / 1.5),
    0: () => chart.fit(),
    Escape: () => (chart.drag ? chart.letGo() : chart.pick(null)),
  };
  scroller.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
