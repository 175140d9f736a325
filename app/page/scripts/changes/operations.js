// The dialogs for one operation: moving it, unpinning it, and reporting how far it is.

import { el, field, fill, select } from "../dom.js";
import { UNIT_SYMBOL, count } from "../format.js";
import { fullness, membersOf, workName } from "../gantt/batches.js";
import { describeLanding } from "../gantt/describe.js";
import { canJoin, canPrecede, remainderOf, slotAt } from "../gantt/slots.js";
import { changeDialog, replanDialog } from "./dialog.js";
import { MomentField } from "./moment-field.js";
import { Move } from "./moves.js";
import { WHOLE_FIELDS, pinOf } from "./sending.js";

const MOST_PLACES_LISTED = 200;

function machineChoice(model, bar) {
  const lanes = model.lanesFor(bar);
  const options = lanes.map(({ id, label }) => [id, label]);
  const control = select(options, bar.lane.id);
  return { control, lane: () => lanes.find(({ id }) => id === control.value) };
}

/** The same move as a drag, for the keyboard and for fingers. */
export async function askWhereToMove(plan, bar) {
  const { model } = plan;
  const move = new Move(plan, bar);
  const machine = machineChoice(model, bar);
  const start = new MomentField(model.clock, "Starts", bar.start);
  const follower = el("select");
  const load = el("select");
  const loadField = field("Or joins", load);
  const preview = el("div.landing", { role: "status" });
  let [followers, loads] = [[], []];
  const slot = () => {
    if (load.value) return { lane: machine.lane(), joins: loads[load.value] };
    if (follower.value) return { lane: machine.lane(), before: followers[follower.value] };
    return slotAt(model, bar, machine.lane(), start.value === undefined ? bar.start : start.ms);
  };
  const showPreview = () => {
    const { before, after, joins, heldBy } = slot();
    const neighbour = before ?? after;
    const words = [
      neighbour && `It goes ${before ? "before" : "after"} ${workName(neighbour)}.`,
      joins && `It joins ${workName(joins)}.`,
      heldBy,
    ];
    move.watch(slot(), (landing) =>
      fill(preview, el("p", words.filter(Boolean).join(" ")), describeLanding(move, landing)),
    );
  };
  const listFollowers = () => {
    const others = machine.lane().bars.flatMap((each) => (each.kind === "operation" && remainderOf(each, bar)) || []);
    [followers, loads] = [canPrecede, canJoin].map((can) =>
      others.filter((other) => can(model, bar, other)).slice(0, MOST_PLACES_LISTED),
    );
    const option = (other, index) => {
      const about = [model.clock.moment(other.start), other.batch && fullness(other.batch)].filter(Boolean);
      return el("option", { value: index }, `${workName(other)} (${about.join("; ")})`);
    };
    fill(follower, el("option", { value: "" }, "Whatever runs then"), followers.map(option));
    fill(load, el("option", { value: "" }, "No load"), loads.map(option));
    loadField.hidden = loads.length === 0;
    showPreview();
  };
  machine.control.addEventListener("change", listFollowers);
  follower.addEventListener("change", () => {
    if (follower.value) start.ms = followers[follower.value].begin;
    load.value = "";
    showPreview();
  });
  load.addEventListener("change", () => {
    if (load.value) start.ms = loads[load.value].start;
    follower.value = "";
    showPreview();
  });
  start.input.addEventListener("input", () => {
    [follower.value, load.value] = ["", ""];
    showPreview();
  });
  listFollowers();
  const trial = await changeDialog(plan, {
    title: `Move ${bar.order.id} at ${bar.lane.stage}`,
    submitLabel: "See the effect",
    fields: [
      field("Machine", machine.control),
      el("div.pair", field("Goes before", follower), start.element),
      loadField,
      preview,
    ],
    changes: () => [move.change(slot())],
  });
  move.stopWatching();
  return trial;
}

export function unpin(plan, bar) {
  const isOther = ({ job, step }) => job !== bar.order.id || step !== bar.step;
  return replanDialog(plan, {
    title: `Unpin ${bar.order.id} at ${bar.lane.stage}`,
    fields: el("p.muted", "The search may then move it like any other operation."),
    body: () => ({ pinned: WHOLE_FIELDS.pinned(plan).filter(isOther) }),
  });
}

const STATES = [
  ["running", "It is running"],
  ["done", "It is done"],
  ["waiting", "It has not begun"],
];

export function reportProgress(plan, bar) {
  const { model } = plan;
  const { clock } = model;
  const now = model.asOf();
  const state = select(STATES, bar.end <= now ? "done" : "running");
  const machine = machineChoice(model, bar);
  const machineField = field("Machine", machine.control);
  const start = new MomentField(clock, "Started", null, {
    required: false,
    hint: "Empty if it was as planned or reported.",
  });
  if (bar.start > now) start.ms = now;
  const end = new MomentField(clock, "Ended", Math.min(bar.end, now));
  const share = el("input", { type: "number", min: 0, max: 100, step: "any" });
  const left = el("input", { type: "number", min: 0, step: "any" });
  for (const [typed, other] of [
    [share, left],
    [left, share],
  ]) {
    typed.addEventListener("input", () => Object.assign(other, { value: "" }));
  }
  const running = [
    field("Done so far (%)", share, "With neither, it takes its usual time."),
    field(`Or time left (${UNIT_SYMBOL[clock.unit]})`, left),
  ];
  const details = el("div.pair");
  const showDetails = () =>
    fill(
      details,
      state.value !== "waiting" && [machineField, start.element, state.value === "done" ? end.element : running],
    );
  state.addEventListener("change", showDetails);
  showDetails();
  const others = membersOf(bar).length - 1;
  const wholeLoad = el("input", { type: "checkbox", checked: true });
  const howFar = () => {
    if (share.value) return { fraction_done: share.valueAsNumber / 100 };
    return left.value ? { remaining: left.valueAsNumber } : { start: start.value ?? clock.inUnits(bar.start) };
  };
  const report = () => {
    if (state.value === "waiting") return { start: null };
    return {
      machine: machine.lane().label,
      start: start.value,
      ...(state.value === "done" ? { end: end.value } : howFar()),
    };
  };
  return replanDialog(plan, {
    title: `How far is ${bar.order.id} at ${bar.lane.stage}?`,
    fields: [
      field("State", state),
      details,
      others > 0 && el("label.check", wholeLoad, `The same for the ${count(others, "other order")} of its load`),
    ],
    names: { start: "“Started”", end: "“Ended”" },
    body: () => ({ progress: (wholeLoad.checked ? membersOf(bar) : [bar]).map((each) => pinOf(each, report())) }),
  });
}
