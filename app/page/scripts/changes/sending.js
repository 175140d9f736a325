// Makes a trial of a change. A change is plain data, so that it can be sent again for another plan:
//
//   {kind: "replan", body, before}   `before` has the old value of each field that the body replaces as a whole
//   {kind: "promise", body}
//   {kind: "rescue", body, struck}   `struck` has each `offer` that is not to be taken, with its `words`
//   {kind: "export", body, file}
//   {kind: "move", ...}              see moves.js
//
// One that only prepares the next has `isTold` if the history should tell of it all the same.

import { calmAims } from "../aims/aims.js";
import { call, jsonOf, postFile, schedulePath, sendJson } from "../api.js";
import { Refusal } from "../failure.js";
import { merged } from "./merging.js";

export const deleteSchedule = (id) => call(schedulePath(id), { method: "DELETE" });

const trialPath = ({ schedule }, route, query) =>
  `${schedulePath(schedule.id)}/${route}?${new URLSearchParams({ trial: true, ...query })}`;

export const pinOf = ({ order, lane, step }, place) => ({ job: order.id, stage: lane.stage, step, ...place });

/** The fields that a re-plan replaces as a whole, as a plan has them. Every stage and machine is an object with a name. */
export const WHOLE_FIELDS = {
  stages: ({ facts, model }) =>
    model.stages.map(({ label, machines }, index) => {
      const machine = (lane) => ({ ...facts.written(lane).machine, name: lane.label });
      return { ...facts.stages[index], name: label, machines: machines.map(machine) };
    }),
  shifts: ({ request }) => request.shifts ?? [],
  resources: ({ request }) => request.resources ?? [],
  // Deliveries are written as a re-plan brings them forward, so that they can be told again in a later plan.
  materials: ({ request, model: { clock } }) =>
    (request.materials ?? []).map(({ receipts, ...material }) => {
      const plain = ({ at, quantity }) => ({ at: clock.inUnits(clock.read(at)), quantity: Number(quantity) });
      return { ...material, ...(receipts?.length > 0 && { receipts: receipts.map(plain) }) };
    }),
  pinned: ({ model, facts }) =>
    model.pinned.map((bar) =>
      pinOf(bar, { machine: bar.pin.machine, start: bar.pin.start, assigned: facts.pinnedPeople(bar) }),
    ),
};

export function replanChange(plan, body) {
  const replaced = Object.entries(WHOLE_FIELDS).filter(([name]) => name in body);
  return { kind: "replan", body, before: Object.fromEntries(replaced.map(([name, read]) => [name, read(plan)])) };
}

/** The body for this plan, which may be later than the one that the change was made on. */
function bodyFor(plan, { body, before = {} }) {
  const { clock, now } = plan.model;
  const carried = Object.entries(before).map(([name, old]) => [
    name,
    merged(old, body[name], WHOLE_FIELDS[name](plan)),
  ]);
  const hasPassed = body.now !== undefined && clock.read(body.now) < now && plan.isLater;
  return { ...body, ...Object.fromEntries(carried), ...(hasPassed && { now: clock.inUnits(now) }) };
}

export function postReplan(plan, change, query) {
  return sendJson("POST", trialPath(plan, "replan", query), { ...calmAims(plan.request), ...bodyFor(plan, change) });
}

export const postPromise = (plan, change) => sendJson("POST", trialPath(plan, "promise"), bodyFor(plan, change));

export function postRescue(plan, change) {
  const exclude = change.struck.map(({ offer }) => offer);
  return sendJson("POST", trialPath(plan, "rescue"), { ...bodyFor(plan, change), exclude });
}

/** Resolves to the service's response. */
export function sendExport(plan, change, query, signal) {
  // A file does not outlast a reload.
  if (!(change.file instanceof Blob))
    throw new Refusal("The export is no longer at hand. Load it again on the plan in force.");
  const settings = { ...calmAims(plan.request), ...bodyFor(plan, change) };
  return postFile(trialPath(plan, "replan/import", query), change.file, settings, signal);
}

export const postExport = async (plan, change) => jsonOf(await sendExport(plan, change));
