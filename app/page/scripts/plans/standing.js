// What a schedule is to the plant: in force, an earlier version or a trial; and the decisions that this calls for.

import { schedulePath } from "../api.js";
import { holdPromise } from "../changes/orders.js";
import { applyAgain, discard, lineageOf, recordOf } from "../changes/trials.js";
import { ask, button, el, fill } from "../dom.js";
import { go } from "../navigation.js";
import { ended } from "../schedule/loading.js";
import { headOf, planPath, watchPlan } from "./api.js";
import { authorOf, putInForce, putInForceAsChosen, whoAndWhen } from "./publishing.js";

/** For a list of schedules. */
export function standingBadge({ trial, plan }) {
  if (trial) return el("span.badge.trial", "Trial");
  return plan?.published && el("span.badge.neutral", `${plan.name}, version ${plan.version}`);
}

export class Standing {
  /** A few words beside the schedule's title. */
  line = el("span.standing");
  /** The bar that stays in view until a trial is decided. */
  element = el("section.decision", { "aria-label": "Trial", tabindex: -1, hidden: true });

  /** `attempt(action)` runs an action and shows its failure. */
  constructor(attempt) {
    this.attempt = attempt;
  }

  /** `plan` is null until the schedule has ended with one. `head` is given where the view follows the plan in force. */
  async show(schedule, plan, head, signal) {
    const lineage = schedule.trial ? await lineageOf(schedule, signal) : null;
    const render = (latest) => signal.aborted || this.render({ schedule, plan, lineage, head: latest, signal });
    if (head || !schedule.plan || !plan) return render(head);
    return new Promise((resolve) => {
      const onHead = (latest) => resolve(render(latest));
      // The plan may have been deleted, and the schedule then belongs to none.
      watchPlan(schedule.plan.name, onHead, () => {}, signal).catch(() => onHead(null));
    });
  }

  button(label, action, kind) {
    const press = async () => {
      for (const part of [this.line, this.element]) part.inert = true;
      this.isDeciding = true;
      await this.attempt(action);
      this.isDeciding = false;
      if (this.state.signal.aborted) return;
      this.render(this.state);
    };
    return button(label, press, { kind });
  }

  render(state) {
    this.state = state;
    if (this.isDeciding && !state.signal.aborted && state.schedule.id === this.shownId) return;
    this.shownId = state.schedule.id;
    const isTrial = state.schedule.trial === true && state.head?.schedule_id !== state.schedule.id;
    for (const part of [this.line, this.element]) part.inert = false;
    this.element.hidden = !isTrial;
    fill(this.line, isTrial ? el("span.badge.trial", "Trial") : this.describe(state));
    fill(this.element, isTrial && this.offer(state));
    // The control that made the trial is gone, and the keyboard would have to begin again at the top of the page.
    if (isTrial && document.activeElement === document.body) this.element.focus({ preventScroll: true });
  }

  describe({ schedule, plan, head }) {
    if (head?.schedule_id === schedule.id) {
      return [el("span.badge.good", `In force: ${head.name}, version ${head.version}`), el("span", whoAndWhen(head))];
    }
    if (!plan) return null;
    const inForce = head && el("a", { href: `#/${planPath(head.name)}` }, `Version ${head.version} is in force`);
    const { version, published } = schedule.plan ?? {};
    if (!head || !published) {
      return [
        el("span.badge.neutral", "Not in force"),
        inForce,
        this.button("Put in force", async () => open(await putInForceAsChosen(schedule.id)), "link"),
      ];
    }
    const goBack = async () => open(await putInForce(head, schedule.id));
    return [
      el("span.badge.warn", `Earlier version ${version}`),
      inForce,
      this.button("Go back to this version", goBack, "link"),
    ];
  }

  offer(state) {
    const { schedule, plan, head, lineage } = state;
    const isOvertaken = head && head.version !== schedule.plan.version && head.schedule_id !== lineage.base;
    const words = isOvertaken
      ? [
          el("strong", `${authorOf(head.metadata) ?? "Someone else"} has changed the plan since this trial was made.`),
          ` Version ${head.version} is in force now.`,
        ]
      : [el("strong", "This is a trial."), " Nothing changes until you put it in force."];
    const remarks = (recordOf(schedule.id)?.remarks ?? []).map((remark) => el("p.caution", remark));
    const undo = async () => {
      const from = await discard(schedule);
      const isFromPlan = head && from === lineage.base;
      // In place of this address, which now leads nowhere.
      go(isFromPlan ? planPath(head.name) : schedulePath(from), { inPlace: true, replace: true });
    };
    const choices = !plan ? [] : isOvertaken ? this.choicesWhenOvertaken(state) : [this.usualChoice(state)];
    return [
      el("div", { role: "status" }, el("p", words), remarks),
      el("div.actions", choices, this.button("Discard", undo)),
    ];
  }

  usualChoice({ schedule, plan, head, lineage }) {
    // A schedule's own reason tells only of the last of several trials.
    const what = lineage.reasons.length > 1 || schedule.summary.promise ? lineage.reasons.join("; ") : undefined;
    const publish = (id) => (head ? putInForce(head, id, { what }) : putInForceAsChosen(id));
    if (!schedule.summary.promise)
      return this.button("Put in force", async () => open(await publish(schedule.id)), "primary");
    const promise = async () => {
      const held = await holdPromise(plan);
      if (!held) return;
      await ended(held);
      let name = null;
      try {
        name = await publish(held.id);
      } finally {
        // Left as a trial, it can still be put in force or applied again.
        if (name) open(name);
        else go(schedulePath(held.id), { inPlace: true });
      }
    };
    return this.button("Promise this date", promise, "primary");
  }

  choicesWhenOvertaken({ schedule, head, lineage }) {
    const again = async () => {
      const latest = await headOf(head.name);
      go(schedulePath((await applyAgain(schedule, lineage.changes, latest.schedule_id)).id), {
        inPlace: true,
        replace: true,
      });
    };
    const replace = async () => {
      const warning = el(
        "p",
        `What has changed since, up to version ${head.version} (${whoAndWhen(head)}), is then lost from the plan.`,
      );
      if (await ask("Put this trial in force all the same?", "Put in force", warning))
        open(await putInForce(head, schedule.id));
    };
    return [
      lineage.changes && this.button("Apply the change again", again, "primary"),
      this.button("Put in force anyway", replace),
    ];
  }
}

/** `name` is null if nothing was put in force. */
function open(name) {
  if (name) go(planPath(name), { inPlace: true });
}
