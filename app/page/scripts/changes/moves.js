// Moving one operation by hand. The move is tried as a pin, with no search, so that nothing else changes its place.

import { call, schedulePath } from "../api.js";
import { el, field, select } from "../dom.js";
import { UNIT_MS } from "../format.js";
import { earliestStart, landingAt } from "../gantt/landing.js";
import { changeDialog, postReplan, replanDialog } from "./dialog.js";
import { MomentField } from "./moment-field.js";

const WAIT = "?wait=10";
const MOST_PLACES_LISTED = 200;

export const discard = ({ id }) => call(schedulePath(id), { method: "DELETE" });

const pinOf = ({ order, lane, step }, place) => ({ job: order.id, stage: lane.stage, step, ...place });

function otherPins({ model }, bar) {
  const others = model.pinned.filter((other) => other !== bar);
  return others.map((other) => pinOf(other, { machine: other.pin.machine, start: other.pin.start }));
}

/** Resolves to a new schedule with `bar` on `lane`, at `start` or as soon after it as the rules allow. */
export async function tryMove(plan, bar, { lane, start }) {
  const post = (time) => {
    const pinned = [...otherPins(plan, bar), pinOf(bar, { machine: lane.label, start: time })];
    return postReplan(plan, { pinned, algorithm: "keep" }, WAIT);
  };
  const wanted = start / UNIT_MS[plan.model.clock.unit];
  const tried = await post(wanted);
  const placed = tried.operations?.find(({ job, step }) => job === bar.order.id && step === bar.step);
  if (!placed || plan.model.clock.ms(placed.start) <= start) return tried;
  // A transfer, a release date or a resource held it up. Left as it is, the pin would count as missed in every later plan.
  const settled = await post(placed.start);
  await discard(tried);
  return settled;
}

/** The same move as a drag, for the keyboard and for fingers. */
export function askWhereToMove(plan, bar) {
  const { model } = plan;
  const lanes = model.lanesFor(bar);
  const machine = select(
    lanes.map((lane) => [lane.id, lane.label]),
    bar.lane.id,
  );
  const lane = () => lanes.find(({ id }) => id === machine.value);
  const start = new MomentField(model.clock, "Starts", bar.start);
  const follower = el("select");
  let followers = [];
  const listFollowers = () => {
    const isAhead = (other) => other.kind === "operation" && other !== bar && other.begin >= earliestStart(model, bar);
    followers = lane()
      .bars.filter((other) => isAhead(other) && !other.isFixed)
      .slice(0, MOST_PLACES_LISTED);
    const label = ({ order, start: time }) => `${order.id} (${model.clock.moment(time)})`;
    const options = followers.map((other, index) => el("option", { value: index }, label(other)));
    follower.replaceChildren(el("option", { value: "" }, "Whatever runs then"), ...options);
  };
  machine.addEventListener("change", listFollowers);
  follower.addEventListener("change", () => {
    if (follower.value) start.ms = followers[follower.value].begin;
  });
  start.input.addEventListener("input", () => {
    follower.value = "";
  });
  listFollowers();
  return changeDialog(plan, {
    title: `Move ${bar.order.id} at ${bar.lane.stage}`,
    submitLabel: "See the effect",
    fields: [field("Machine", machine), el("div.pair", field("Goes before", follower), start.element)],
    send: () =>
      tryMove(plan, bar, landingAt(model, bar, lane(), follower.value ? followers[follower.value].begin : start.ms)),
  });
}

export function unpin(plan, bar) {
  return replanDialog(plan, {
    title: `Unpin ${bar.order.id} at ${bar.lane.stage}`,
    fields: el("p.muted", "The search may then move it like any other operation."),
    changes: () => ({ pinned: otherPins(plan, bar) }),
  });
}
