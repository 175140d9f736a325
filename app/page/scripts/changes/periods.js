// Downtime and overtime that a plan already has, and the re-plan that shortens, moves or takes back some of it.

import { isSame } from "./merging.js";

const UNDOING = { downtime: "reopen", overtime: "cancel_overtime" };

/** Those that are not over. One that is can no longer change the plan. */
export const periodsAhead = (model) => model.periods.filter(({ end }) => end > model.now);

export const describePeriod = (clock, { title, start, end }) => `${title}: ${clock.span(start, end)}`;

/** The place that two periods have in common, which is the narrower one, or null. */
function sharedPlace(a, b) {
  const areApart = ["stage", "machine"].some((level) => a[level] && b[level] && a[level] !== b[level]);
  return areApart || a.resource !== b.resource ? null : { ...a, ...b };
}

/** What is left of a period outside those of `others` that are of its kind and place. */
function outside(period, others) {
  const without = (pieces, { start, end }) =>
    pieces
      .flatMap((piece) => [
        { ...piece, end: Math.min(piece.end, start) },
        { ...piece, start: Math.max(piece.start, end) },
      ])
      .filter((piece) => piece.start < piece.end);
  return others
    .filter(({ list, place }) => list === period.list && isSame(place, period.place))
    .reduce(without, [period]);
}

/**
 * The fields of a re-plan that take back the periods in `removed` and add those in `added`. Taking one back cuts through
 * all that applies there, so what it shares with the periods that stay, such as a breakdown in a holiday, is added again.
 */
export function periodChanges(model, removed, added) {
  const shared = (gone) => (other) => {
    const place = other.list === gone.list && !removed.includes(other) && sharedPlace(gone.place, other.place);
    const [start, end] = [Math.max(gone.start, other.start), Math.min(gone.end, other.end)];
    return place && start < end ? [{ list: gone.list, place, start, end }] : [];
  };
  const body = {};
  const write = (name, { place, start, end }) => {
    body[name] ??= [];
    body[name].push({ ...place, start: model.clock.inUnits(start), end: model.clock.inUnits(end) });
  };
  // Only the difference is sent, so that a shortened breakdown is not told of as a new one.
  const cuts = removed.flatMap((period) => outside(period, added));
  const restored = cuts.flatMap((cut) => model.periods.flatMap(shared(cut)));
  for (const cut of cuts) write(UNDOING[cut.list], cut);
  for (const period of [...added.flatMap((each) => outside(each, removed)), ...restored]) write(period.list, period);
  return body;
}

/** The downtime that would keep the machines of a place closed in a stretch of time. */
export const downtimeIn = (model, place, start, end) =>
  model.periods.filter(
    (each) => each.list === "downtime" && each.start < end && each.end > start && sharedPlace(place, each.place),
  );
