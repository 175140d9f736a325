// One schedule, live until it ends.

import { call, postJson, schedulePath } from "../api.js";
import { PlantClock } from "../clock.js";
import { ask, button, el, field, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { count, localTime } from "../format.js";
import { GanttChart } from "../gantt/chart.js";
import { GanttModel } from "../gantt/model.js";
import { downloadMenu } from "./downloads.js";
import { RequestFacts } from "./facts.js";
import { follow } from "./follow.js";
import { LateOrders } from "./late-orders.js";
import { badge, hasEnded, scheduleName } from "./state.js";
import { SummaryCard } from "./summary.js";
import { reasonForWaiting } from "./waiting.js";

const LONGEST_TIME_LIMIT = 3600;

export class ScheduleView {
  waitingReason = "";

  constructor(id, signal) {
    Object.assign(this, { id, signal });
    this.title = el("h1", "Schedule");
    this.subtitle = el("p.subtitle");
    this.actions = el("div.actions");
    this.trouble = el("div.stack");
    this.messages = el("div.stack");
    this.warnings = el("div.stack");
    this.summary = new SummaryCard();
    this.chart = new GanttChart(signal);
    this.lateOrders = new LateOrders((order) => this.chart.reveal(order));
    this.element = el(
      "div.stack",
      el("div.page-head", el("div", this.title, this.subtitle), this.actions),
      [this.trouble, this.messages, this.summary.element, this.chart.element, this.lateOrders.element, this.warnings],
    );
    this.attempt(() => follow(id, this, signal));
  }

  async attempt(action) {
    fill(this.messages);
    try {
      await action();
    } catch (error) {
      this.summary.element.hidden = !this.facts;
      fill(this.messages, failureNotice(error, { retry: () => this.attempt(action) }));
    }
  }

  onRequest(request) {
    this.facts = new RequestFacts(request);
  }

  onTrouble(error) {
    const advice = "Solving does not depend on this page, which keeps trying by itself.";
    if (!error) fill(this.trouble);
    else if (!this.trouble.firstChild) fill(this.trouble, notice("warning", "The service is not answering", el("p", advice)));
  }

  onStatus(schedule) {
    if (schedule.status === "queued") {
      // Should this call fail, so will the next poll, which reports it.
      reasonForWaiting(this.signal).then((reason) => (this.waitingReason = reason), () => {});
    }
    this.summary.element.hidden = false;
    this.summary.show(schedule, this.facts, this.waitingReason);
    if (schedule.status === this.shownStatus) return;
    this.shownStatus = schedule.status;
    setText(this.title, scheduleName(schedule));
    document.title = `${scheduleName(schedule)} · Dueline`;
    const about = `${count(this.facts.jobCount, "order")} · created ${localTime(schedule.created_at)}`;
    fill(this.subtitle, badge(schedule), about);
    fill(this.actions, hasEnded(schedule) ? this.finalActions(schedule) : this.stopButton());
    const notes = el("ul", schedule.warnings.map((warning) => el("li", warning)));
    fill(this.warnings, schedule.warnings.length > 0 && notice("info", "Notes on the input", notes));
  }

  onPlan(schedule, gantt) {
    const clock = new PlantClock(gantt.time_unit, gantt.start, this.facts.timezone);
    const reasons = new Map(schedule.jobs.map((job) => [job.id, job.why_late?.message]));
    this.summary.showFigures(schedule, clock);
    this.chart.show(new GanttModel(gantt, clock, this.facts), reasons);
    this.lateOrders.show(schedule.jobs, clock, this.facts);
  }

  stopButton() {
    const stop = () => call(`${schedulePath(this.id)}/cancel`, { method: "POST" });
    return button("Stop and keep the best plan", () => this.attempt(stop));
  }

  finalActions(schedule) {
    const canImprove = schedule.summary?.optimal === false && this.facts?.canSearch;
    return [
      canImprove && button("Search for longer", () => this.attempt(() => this.searchLonger())),
      navigator.clipboard && button("Copy link", (event) => this.copyLink(event.currentTarget)),
      downloadMenu(schedule, (action) => this.attempt(action), this.signal),
    ];
  }

  async copyLink(source) {
    const outcome = await navigator.clipboard.writeText(location.href).then(() => "Copied", () => "Not allowed");
    setText(source, outcome);
    setTimeout(() => setText(source, "Copy link"), 2000);
  }

  async searchLonger() {
    const value = Math.min(Math.max(Math.ceil(this.facts.timeLimit * 6), 10), LONGEST_TIME_LIMIT);
    const seconds = el("input", { type: "number", min: 1, max: LONGEST_TIME_LIMIT, value, required: true });
    const hint = "A new schedule starts from this plan. This one is kept.";
    if (!(await ask("Search for longer", "Search", field("Time limit in seconds", seconds, hint)))) return;
    const changes = { now: this.facts.now, time_limit_seconds: seconds.valueAsNumber };
    const { id } = await postJson(`${schedulePath(this.id)}/replan`, JSON.stringify(changes));
    location.hash = `#/${schedulePath(id)}`;
  }
}
