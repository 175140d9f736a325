// Stretches of time, each with a `start` and an `end` in milliseconds.

export const byStart = (a, b) => a.start - b.start;

/** The index of the first item that passes `test`, which must fail for a prefix of the list and pass for the rest. */
export function firstPassing(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The items that reach into a stretch of time. They must be sorted and must not overlap. */
export function within(items, from, to) {
  return items.slice(
    firstPassing(items, (item) => item.end > from),
    firstPassing(items, (item) => item.start >= to),
  );
}

/** The stretches in which a bar is worked on. It pauses over the closed time of each of `lanes`. */
export function workedPieces(bar, lanes) {
  const pieces = [];
  let start = bar.start;
  for (const pause of lanes.flatMap(({ closed }) => within(closed, bar.start, bar.end)).sort(byStart)) {
    if (pause.start > start) pieces.push({ start, end: pause.start, bar });
    start = Math.max(start, pause.end);
  }
  if (start < bar.end) pieces.push({ start, end: bar.end, bar });
  return pieces;
}
