// The chart's rows, from the top down: by machine or by person. A band heads a group of lines, which hold the bars.

import { byStart, workedPieces } from "./stretches.js";

const BAND_HEIGHT = 26;

const band = (label, more) => ({ isStage: true, label, ...more });
const line = (label, more) => ({ label, bars: [], pieces: [], closed: [], overtime: [], stops: [], ...more });

function stacked(lanes) {
  const lines = lanes.filter(({ isStage }) => !isStage).length;
  const lineHeight = lines <= 8 ? 40 : lines <= 16 ? 28 : 22;
  let top = 0;
  for (const lane of lanes) {
    Object.assign(lane, { top, height: lane.isStage ? BAND_HEIGHT : lineHeight });
    top += lane.height;
  }
  return lanes;
}

export function lanesByMachine({ rows, resources }, clock) {
  const lanes = [];
  let stage = null;
  for (const row of rows) {
    if (row.stage !== stage?.label) {
      stage = band(row.stage, { machines: [], loads: new Map() });
      lanes.push(stage);
    }
    lanes.push(line(row.machine, { id: row.id, stage: row.stage }));
    stage.machines.push(lanes.at(-1));
  }
  if (resources.length > 0) lanes.push(band("People and tools"));
  for (const { name, capacity, skills, use, closed } of resources) {
    const lane = line(name, { capacity, skills, tasks: [] });
    const stretch = (kind, { start, end, units }) => ({
      kind,
      lane,
      units,
      start: clock.ms(start),
      end: clock.ms(end),
    });
    lanes.push(Object.assign(lane, { use: use.map((each) => stretch("use", each)) }));
    lane.closed = closed.map((each) => stretch("closed", each));
  }
  return stacked(lanes);
}

/** A crew gets as many lines as it has tasks at once. Each bar is a copy, whose `source` is the machine's bar. */
function linesOf(resource) {
  const lines = [];
  const addLine = () => {
    const { label, closed, stops } = resource;
    lines.push(line(lines.length > 0 ? `${label} (${lines.length + 1})` : label, { closed, stops }));
    return lines.at(-1);
  };
  addLine();
  for (const { bar, start, isSetupOnly } of resource.tasks.toSorted(byStart)) {
    const lane = lines.find(({ bars }) => !(bars.at(-1)?.end > start)) ?? addLine();
    for (const source of [bar.setup, !isSetupOnly && bar].filter(Boolean)) {
      lane.bars.push({ ...source, lane, source });
      lane.pieces.push(...workedPieces(lane.bars.at(-1), source.pausesWith));
    }
  }
  return lines;
}

export const lanesByPerson = (resources) => stacked([band("People and tools"), ...resources.flatMap(linesOf)]);
