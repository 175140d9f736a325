// One schedule, live until it ends.

import { call, postJson, schedulePath } from "../api.js";
import { firstAim } from "../aims/aims.js";
import { Editing } from "../changes/editing.js";
import { changeMenu } from "../changes/menu.js";
import { PlantClock } from "../clock.js";
import { ask, button, el, field, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { count, localTime } from "../format.js";
import { GanttChart } from "../gantt/chart.js";
import { GanttModel } from "../gantt/model.js";
import { plainNotes } from "../new/notes.js";
import { downloadMenu } from "./downloads.js";
import { RequestFacts } from "./facts.js";
import { follow } from "./follow.js";
import { LateOrders } from "./late-orders.js";
import { missedNotices } from "./missed.js";
import { rename } from "./rename.js";
import { badge, hasEnded, scheduleName } from "./state.js";
import { SummaryCard } from "./summary.js";
import { reasonForWaiting } from "./waiting.js";
import { WhatChanged } from "./what-changed.js";

const LONGEST_TIME_LIMIT = 3600;

export class ScheduleView {
  waitingReason = "";

  /** `startAnew(file)` makes a schedule of a file that is not meant for this one. */
  constructor(id, signal, startAnew) {
    Object.assign(this, { id, signal, startAnew });
    this.title = el("h1", "Schedule");
    this.nameActions = el("span.name");
    this.subtitle = el("p.subtitle");
    this.actions = el("div.actions");
    this.trouble = el("div.stack");
    this.messages = el("div.stack");
    this.warnings = el("div.stack");
    this.missed = el("div.stack");
    this.whatChanged = new WhatChanged(signal);
    this.summary = new SummaryCard();
    this.chart = new GanttChart(signal);
    this.lateOrders = new LateOrders((order) => this.chart.reveal(order));
    this.editing = new Editing(this.chart, this.whatChanged, (action) => this.attempt(action));
    this.element = el(
      "div.stack",
      el("div.page-head", el("div.naming", el("div.name", this.title, this.nameActions), this.subtitle), this.actions),
      [this.trouble, this.messages, this.whatChanged.element, this.missed],
      [this.summary.element, this.chart.element, this.lateOrders.element, this.warnings],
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
      this.messages.scrollIntoView({ block: "nearest" });
    }
  }

  /** Whether it takes a dropped file as a fresh export. JSON is a request, or a list for a new schedule. */
  takeFile(file) {
    if (!this.editing.plan || /\.json$/i.test(file.name)) return false;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    this.editing.loadExport(file);
    return true;
  }

  onRequest(request) {
    this.request = request;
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
    const needsClock = schedule.summary && (schedule.summary.promise || firstAim(schedule.summary) !== "tardy_weight");
    if (this.facts.clock || !needsClock) this.summary.show(schedule, this.facts, this.waitingReason);
    if (schedule.status === this.shownStatus) return;
    this.shownStatus = schedule.status;
    this.showName(schedule);
    const about = `${count(this.facts.jobCount, "order")} · created ${localTime(schedule.created_at)}`;
    fill(
      this.nameActions,
      button("Rename", () => this.attempt(() => this.rename()), { kind: "link" }),
      navigator.clipboard && button("Copy link", (event) => this.copyLink(event.currentTarget), { kind: "link" }),
    );
    fill(this.subtitle, badge(schedule), schedule.reason && el("span.reason", schedule.reason), el("span", about));
    fill(this.actions, hasEnded(schedule) ? this.finalActions(schedule) : this.stopButton());
    const notes = el("ul", plainNotes(schedule.warnings).map((warning) => el("li", warning)));
    fill(this.warnings, schedule.warnings.length > 0 && notice("info", "Notes", notes));
  }

  showName({ id, name }) {
    this.named = { id, name };
    setText(this.title, scheduleName(this.named));
    document.title = `${scheduleName(this.named)} · Dueline`;
  }

  async rename() {
    const renamed = await rename(this.named);
    if (renamed) this.showName(renamed);
  }

  async onPlan(schedule, gantt) {
    const { facts, request, signal, startAnew } = this;
    const moved = await this.whatChanged.show(schedule);
    const clock = new PlantClock(gantt.time_unit, gantt.start, facts.timezone);
    const model = new GanttModel(gantt, clock, facts);
    model.addOutcomes(schedule.jobs);
    model.addMoves(moved);
    facts.clock = clock;
    this.summary.show(schedule, facts, this.waitingReason);
    this.summary.showFigures(schedule, clock);
    const missed = missedNotices(model, (order) => this.chart.reveal(order));
    // Left alone while it is the same, since a screen reader reads an alert out each time.
    if (el("div", missed).textContent !== this.missed.textContent) fill(this.missed, missed);
    this.chart.show(model);
    this.lateOrders.show(schedule.jobs, clock, facts);
    if (!hasEnded({ status: this.shownStatus })) return;
    this.editing.begin({ schedule, request, facts, model, signal, startAnew });
    this.actions.append(changeMenu((change) => this.editing.apply(change), signal));
  }

  stopButton() {
    const stop = () => call(`${schedulePath(this.id)}/cancel`, { method: "POST" });
    return button("Stop and keep the best plan", () => this.attempt(stop));
  }

  finalActions(schedule) {
    const canImprove = schedule.summary?.optimal === false && !schedule.summary.promise && this.facts?.canSearch;
    return [
      canImprove && button("Search for longer", () => this.attempt(() => this.searchLonger())),
      schedule.summary && button("Print", () => (location.hash = `#/${schedulePath(this.id)}/dispatch`)),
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
