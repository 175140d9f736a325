// Draws how much is in use: each stage's load by day, and each resource's units over time.

import { DAY } from "../format.js";
import { daysBetween, loadOf, percent } from "./load.js";
import { within } from "./stretches.js";

const LEAST_DAY_PIXELS = 4;
const LEAST_LABEL_PIXELS = 34;
const NEARLY_FULL = 0.9;

function edgesOf({ view }, { start, end }) {
  return [Math.max(view.x(start), view.left), Math.min(view.x(end), view.left + view.width)].map(Math.round);
}

export function paintLoads(scene) {
  const { context, palette, view, model, lanes, yOf } = scene;
  if (DAY / view.msPerPixel < LEAST_DAY_PIXELS) return;
  const days = daysBetween(model.clock, view.from, view.to);
  for (const stage of lanes.filter(({ machines }) => machines)) {
    for (const load of days.map((day) => loadOf(model, stage, day)).filter(Boolean)) {
      const [left, right] = edgesOf(scene, load);
      const height = Math.round((stage.height - 2) * load.share);
      const isFull = load.share >= NEARLY_FULL;
      context.fillStyle = palette[isFull ? "full" : "load"];
      context.fillRect(left + 1, yOf(stage) + stage.height - 1 - height, Math.max(right - left - 1, 0), height);
      if (right - left < LEAST_LABEL_PIXELS) continue;
      context.fillStyle = palette[isFull ? "warn" : "muted"];
      context.font = palette.font(isFull ? 500 : 400, 11);
      context.fillText(percent(load.share), left + 5, yOf(stage) + stage.height / 2 + 1);
    }
  }
}

export function paintResources(scene) {
  const { context, palette, view, lanes, yOf } = scene;
  for (const lane of lanes.filter(({ use }) => use)) {
    const [room, bottom] = [lane.height - 8, yOf(lane) + lane.height - 4];
    for (const stretch of within(lane.use, view.from, view.to)) {
      const [left, right] = edgesOf(scene, stretch);
      const height = Math.max(Math.round(room * Math.min(stretch.units / lane.capacity, 1)), 1);
      context.fillStyle = palette[stretch.units >= lane.capacity ? "resource-full" : "resource"];
      context.fillRect(left, bottom - height, Math.max(right - left, 1), height);
    }
  }
}
