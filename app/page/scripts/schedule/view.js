// One schedule, live until it ends. The view can go on to another schedule, with the chart staying where it is.

import { call, pause, schedulePath } from "../api.js";
import { firstAim } from "../aims/aims.js";
import { LoadCard } from "../causes/load-card.js";
import { askWhatWouldFix } from "../causes/rescue.js";
import { RescueCard } from "../causes/rescue-card.js";
import { Editing } from "../changes/editing.js";
import { changeMenu } from "../changes/menu.js";
import { searchLonger } from "../changes/rules.js";
import { recordOf } from "../changes/trials.js";
import { button, el, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { count, localTime } from "../format.js";
import { GanttChart } from "../gantt/chart.js";
import { MaterialsCard } from "../materials/card.js";
import { go } from "../navigation.js";
import { PeopleCard } from "../people/card.js";
import { watchPlan } from "../plans/api.js";
import { Standing } from "../plans/standing.js";
import { OrdersAtRisk } from "../risk/orders-at-risk.js";
import { behindCommitments } from "../risk/protection.js";
import { explainChange, plainWarnings } from "../wording.js";
import { downloadMenu } from "./downloads.js";
import { RequestFacts } from "./facts.js";
import { follow, planKey } from "./follow.js";
import { LateOrders } from "./late-orders.js";
import { planOf } from "./loading.js";
import { missedNotices } from "./missed.js";
import { rename } from "./rename.js";
import { badge, hasEnded, isAllProved, scheduleName } from "./state.js";
import { SummaryCard } from "./summary.js";
import { reasonForWaiting } from "./waiting.js";
import { WhatChanged, comparisonWith } from "./what-changed.js";

const BUSY_POLL_MS = 300;

export class ScheduleView {
  waitingReason = "";
  lifetime = new AbortController();
  showing = new AbortController();

  /** `startAnew(file)` makes a schedule of a file that is not meant for this one. */
  constructor(startAnew) {
    this.startAnew = startAnew;
    this.title = el("h1", "Schedule");
    this.nameActions = el("span.name");
    this.subtitle = el("p.subtitle");
    this.actions = el("div.actions");
    this.trouble = el("div.stack");
    this.messages = el("div.stack");
    this.warnings = el("div.stack");
    this.missed = el("div.stack");
    this.whatChanged = new WhatChanged();
    this.summary = new SummaryCard();
    this.chart = new GanttChart(this.lifetime.signal);
    this.lateOrders = new LateOrders({
      onChoose: (order) => this.chart.reveal(order),
      onChooseWait: (order) => this.chart.revealWait(order),
      onFix: (order) => this.editing.apply((plan) => plan && askWhatWouldFix(plan, order)),
    });
    this.rescue = new RescueCard(
      (change, manner) => this.editing.apply(change, manner),
      (order) => this.chart.reveal(order),
    );
    this.load = new LoadCard((start, end) => this.chart.revealPeriod(start, end));
    this.atRisk = new OrdersAtRisk((order) => this.chart.reveal(order));
    this.people = new PeopleCard((order) => this.chart.reveal(order));
    this.materials = new MaterialsCard((order) => this.chart.reveal(order));
    this.editing = new Editing(this.chart, (action) => this.attempt(action));
    this.standing = new Standing((action) => this.attempt(action));
    this.element = el(
      "div.stack.schedule",
      el("div.page-head", el("div.naming", el("div.name", this.title, this.nameActions), this.subtitle), this.actions),
      [this.trouble, this.messages, this.whatChanged.element, this.missed, this.rescue.element],
      [this.summary.element, this.chart.element, this.lateOrders.element, this.atRisk.element],
      [this.materials.element, this.people.element, this.load.element, this.warnings, this.standing.element],
    );
  }

  /** Until `signal` is aborted, or another schedule is shown. `head` is the plan's version that has it in force. */
  show(id, signal, head = null) {
    this.leave();
    this.showing = new AbortController();
    this.signal = AbortSignal.any([signal, this.showing.signal]);
    Object.assign(this, { id, head, shownStatus: null, drawnPlan: null });
    // A new version that comes by itself should not scroll the top of the page away.
    this.holdsChart = Boolean(this.chart.model) && (!head || window.scrollY > 0);
    // Until the next plan is drawn, a short page needs room below the chart to scroll into.
    this.element.style.paddingBottom = this.holdsChart ? "100vh" : "";
    this.attempt(() => follow(id, this, this.signal));
  }

  /** Shows the schedule that is in force, and each one that comes after it. */
  followPlan(name, signal) {
    this.leave();
    const showVersion = async (head, isFirst) => {
      while (!isFirst && this.editing.isBusy && !signal.aborted) await pause(BUSY_POLL_MS);
      if (!signal.aborted) this.show(head.schedule_id, signal, head);
    };
    this.attempt(() => watchPlan(name, showVersion, (error) => this.onTrouble(error), signal));
  }

  leave() {
    this.showing.abort();
    this.editing.end();
    // What is left on show belongs to the schedule before, until the next one has come.
    for (const part of [this.actions, this.nameActions, this.standing.line, this.standing.element]) part.inert = true;
    this.rescue.element.inert = true;
    delete this.element.dataset.schedule;
  }

  close() {
    this.lifetime.abort();
  }

  /** Returns a function that scrolls the chart back to where it is on the screen now, whatever has changed above it. */
  chartHolder() {
    const topOfChart = () => this.chart.element.getBoundingClientRect().top;
    const top = topOfChart();
    return () => this.holdsChart && window.scrollBy(0, topOfChart() - top);
  }

  async attempt(action) {
    fill(this.messages);
    try {
      await action();
    } catch (error) {
      this.showFailure(error, () => this.attempt(action));
    }
  }

  showFailure(error, retry) {
    const message = failureNotice(error, { retry, explain: explainChange });
    if (!message) return;
    this.summary.element.hidden = !this.facts;
    fill(this.messages, message).scrollIntoView({ block: "nearest" });
  }

  /** Whether it takes a dropped file as a fresh export. JSON is a request, or a list for a new schedule. */
  takeFile(file) {
    if (!this.editing.plan || /\.json$/i.test(file.name)) return false;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    this.editing.loadExport(file);
    return true;
  }

  onRequest(request) {
    this.facts = new RequestFacts(request);
  }

  onTrouble(error) {
    const advice = "Solving does not depend on this page, which keeps trying by itself.";
    if (!error) fill(this.trouble);
    else if (!this.trouble.firstChild)
      fill(this.trouble, notice("warning", "The service is not answering", el("p", advice)));
  }

  onStatus(schedule) {
    const holdChart = this.chartHolder();
    this.showStatus(schedule);
    holdChart();
  }

  showStatus(schedule) {
    if (schedule.status === "queued") {
      // Should this call fail, so will the next poll, which reports it.
      reasonForWaiting(this.signal).then(
        (reason) => Object.assign(this, { waitingReason: reason }),
        () => {},
      );
    }
    this.summary.element.hidden = false;
    if (this.canHeadlineTell(schedule)) this.summary.show(schedule, this.facts, this.waitingReason);
    if (schedule.status === this.shownStatus) return;
    this.shownStatus = schedule.status;
    this.showName(schedule);
    const about = `${count(this.facts.jobCount, "order")} · created ${localTime(schedule.created_at)}`;
    fill(
      this.nameActions,
      button("Rename", () => this.attempt(() => this.rename()), { kind: "link" }),
      navigator.clipboard && button("Copy link", (event) => this.copyLink(event.currentTarget), { kind: "link" }),
    );
    fill(
      this.subtitle,
      this.standing.line,
      badge(schedule),
      schedule.reason && el("span.reason", schedule.reason),
      el("span", about),
    );
    this.nameActions.inert = false;
    if (!hasEnded(schedule) || !schedule.summary) this.showActions(schedule, null);
    const notes = el(
      "ul",
      plainWarnings(schedule.warnings).map((warning) => el("li", warning)),
    );
    fill(this.warnings, schedule.warnings.length > 0 && notice("info", "Notes", notes));
  }

  /** It must not tell of a better plan than the figures and the chart show. */
  canHeadlineTell(schedule) {
    const { summary } = schedule;
    if (!summary) return true;
    if (this.chart.model) return planKey(schedule) === this.drawnPlan;
    const needsClock = summary.promise || firstAim(summary) !== "tardy_weight";
    return !needsClock;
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
    const { facts, signal, startAnew } = this;
    const before = recordOf(schedule.id)?.from ?? schedule.parent_id;
    const comparison = before && (await comparisonWith(before, schedule.id, signal));
    const plan = { ...planOf(schedule, facts, gantt), signal, startAnew };
    const { model } = plan;
    const holdChart = this.chartHolder();
    model.addMoves(comparison?.moved ?? []);
    facts.summaryBefore = behindCommitments(comparison?.before?.summary);
    this.drawnPlan = planKey(schedule);
    this.whatChanged.show(comparison);
    this.summary.show(schedule, facts, this.waitingReason);
    this.summary.showFigures(schedule, model.clock);
    const missed = missedNotices(schedule.summary, model, (order) => this.chart.reveal(order));
    // Left alone while it is the same, since a screen reader reads an alert out each time.
    if (el("div", missed).textContent !== this.missed.textContent) fill(this.missed, missed);
    this.chart.show(model);
    this.lateOrders.show(schedule.jobs, model.clock, facts, { canFix: hasEnded(schedule) });
    this.rescue.show(schedule);
    this.atRisk.show(model);
    this.people.show(model);
    this.materials.show(hasEnded(schedule) ? plan : null);
    this.load.show(hasEnded(schedule) ? plan : null);
    this.element.style.paddingBottom = "";
    holdChart();
    if (!hasEnded({ status: this.shownStatus })) return;
    await this.beginEditing(plan);
    holdChart();
  }

  beginEditing(plan) {
    const { schedule, model } = plan;
    this.editing.begin(plan);
    if (schedule.summary.promise) this.chart.select(model.orders.get(schedule.summary.promise.job));
    if (plan.facts.isKept) this.chart.showAllOrders();
    return this.showActions(schedule, plan);
  }

  /** `plan` is null unless the schedule has ended with one. */
  showActions(schedule, plan) {
    const stop = () => this.attempt(() => call(`${schedulePath(this.id)}/cancel`, { method: "POST" }));
    const canImprove = plan && this.facts.canSearch && !isAllProved(schedule.summary);
    const { id, signal } = this;
    fill(
      this.actions,
      !hasEnded(schedule) && button("Stop and keep the best plan", stop),
      canImprove && button("Search for longer", () => this.editing.apply(searchLonger)),
      plan && button("Print", () => go(`${schedulePath(id)}/dispatch`)),
      hasEnded(schedule) && downloadMenu(schedule, (action) => this.attempt(action), signal),
      plan && changeMenu(plan, (change) => this.editing.apply(change), signal),
    );
    this.actions.inert = false;
    return this.standing.show(schedule, plan, this.head, signal).then(
      () => plan && !signal.aborted && Object.assign(this.element.dataset, { schedule: id }),
      (error) => this.showFailure(error, () => this.showActions(schedule, plan)),
    );
  }

  async copyLink(source) {
    const outcome = await navigator.clipboard.writeText(location.href).then(
      () => "Copied",
      () => "Not allowed",
    );
    setText(source, outcome);
    setTimeout(() => setText(source, "Copy link"), 2000);
  }
}
