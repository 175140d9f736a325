// The next jobs of one machine or person, in large type and kept current. With a full key, the floor reports on them.

import { getJson, persist, sendJson } from "../api.js";
import { usualSilence } from "../changes/dialog.js";
import { PlantClock } from "../clock.js";
import { detailsForTheFloor } from "../dispatch-list.js";
import { button, el, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { MINUTE, SECOND, localTime } from "../format.js";
import { factList } from "../gantt/describe.js";
import { keyChanges } from "../key.js";
import { onceFree, planPath, watchPlan } from "../plans/api.js";
import { ended } from "../schedule/loading.js";
import { explainChange } from "../wording.js";

const JOBS_SHOWN = 12;

export class FloorScreen {
  /** `place` is as the feed's query takes it. */
  constructor(name, place, signal) {
    Object.assign(this, { name, place, signal, title: place.resource ?? place.machine ?? place.stage });
    this.about = el("p.subtitle");
    this.trouble = el("div.stack");
    this.messages = el("div.stack");
    this.list = el("div", el("p.muted", "Loading…"));
    const another = el("a", { href: `#/${planPath(name)}/floor` }, "Another machine or person");
    const head = el("div.page-head", el("div", el("h1", this.title), this.about), another);
    this.element = el("div.stack.floor", head, this.trouble, this.messages, this.list);
    const onHead = (latest) => {
      setText(this.about, `${name}, version ${latest.version} · ${localTime(latest.published_at)}`);
      return this.attempt(() => this.load());
    };
    keyChanges.addEventListener("change", () => this.feed && this.attempt(() => this.load()), { signal });
    this.attempt(() => watchPlan(name, onHead, (error) => this.showTrouble(error), signal));
  }

  async attempt(action) {
    try {
      await action();
    } catch (error) {
      const explain = (fault) => explainChange(fault, null, { start: "its start", end: "its end" });
      fill(this.messages, failureNotice(error, { retry: () => fill(this.messages) && this.attempt(action), explain }));
    }
  }

  showTrouble(error) {
    if (!error) fill(this.trouble);
    else if (!this.trouble.firstChild)
      fill(this.trouble, notice("warning", "The service is not answering, so this list may be out of date."));
  }

  async load() {
    const query = new URLSearchParams({ ...this.place, limit: JOBS_SHOWN });
    const get = (path) =>
      persist(
        () => getJson(path, this.signal),
        (error) => this.showTrouble(error),
      );
    const [feed, access] = await Promise.all([`${planPath(this.name)}/operations?${query}`, "access"].map(get)).catch(
      (error) => {
        // A machine that has left the shop must not go on showing its old jobs.
        fill(this.list);
        throw error;
      },
    );
    if (feed.version < this.feed?.version) return;
    this.feed = feed;
    this.clock = new PlantClock(feed.time_unit, feed.start, feed.timezone);
    // A plan without dates cannot tell when "now" is.
    this.mayReport = access.may_change && this.clock.hasDates;
    const jobs = feed.items.map((item, index) => this.job(item, index));
    fill(
      this.list,
      jobs.length > 0 ? el("ol", { "aria-label": "Next jobs" }, jobs) : el("p.empty", "No work is planned here."),
    );
  }

  /** A time of the feed in milliseconds, without the seconds that reports bring into it. */
  shown(time) {
    const { clock } = this;
    return clock.hasDates && clock.unit !== "seconds" ? Math.floor(clock.ms(time) / MINUTE) * MINUTE : clock.ms(time);
  }

  job(item, index) {
    const { clock } = this;
    const { job, metadata, running, reported, setup_start: setup, due_date: due } = item;
    const isRunning = running && reported;
    const details = detailsForTheFloor(Object.keys(metadata ?? {})).map((name) => [name, String(metadata[name])]);
    const facts = factList([
      ...details,
      !this.place.machine && ["At", item.machine],
      item.step_name && ["Step", item.step_name],
      item.family && ["Family", item.family],
      setup !== null && !running && ["Set-up", clock.moment(this.shown(setup))],
      item.next_stage && ["Next", item.next_stage],
      due !== null && ["Due", clock.deadline(clock.ms(due))],
    ]);
    const state =
      running && el(`span.badge.${reported ? "good" : "neutral"}`, reported ? "Running" : "Due to be running");
    const heading = el("h2", job, state, item.tardy && el("span.badge.bad", "Late"));
    const action = (label, report, kind) =>
      button(label, () => this.report(item, report), { kind, "aria-label": `${label}: ${job}` });
    const actions = [
      isRunning
        ? action("Not begun", "waiting", "quiet")
        : action("Start", "running", index === 0 ? "primary" : "plain"),
      running && action("Done", "done", isRunning ? "primary" : "plain"),
    ];
    const when = el("p", clock.span(this.shown(item.start), this.shown(item.end)));
    return el(
      `li.card${isRunning ? ".running" : ""}`,
      el("div", heading, when, facts),
      this.mayReport && el("div.actions", actions),
    );
  }

  /** `state` is waiting, running or done; or resumed, which takes a Done back. */
  async report(item, state) {
    const { clock } = this;
    const { job, stage, step, machine } = item;
    const send = async () => {
      const { now: planned } = await getJson(`${planPath(this.name)}/operations?limit=1`, this.signal);
      const present = Math.floor(Date.now() / SECOND) * SECOND - clock.origin;
      const afterStart = state === "done" ? clock.ms(item.start) + SECOND : -Infinity;
      const now = clock.inUnits(Math.max(present, clock.ms(planned), afterStart));
      const times = {
        waiting: { start: null },
        running: { machine, start: now },
        resumed: { machine, start: item.start },
        done: { end: now },
      };
      const progress = [{ job, stage, step, ...times[state] }];
      const body = { now, progress, unreported: usualSilence(), algorithm: "keep", metadata: { by: this.title } };
      return sendJson("POST", `${planPath(this.name)}/replan?wait=30`, body);
    };
    fill(this.messages);
    Object.assign(this.list, { inert: true, ariaBusy: true });
    await this.attempt(async () => {
      await ended(await onceFree(send));
      await this.load();
      const undo = button("Undo", () => this.report(item, "resumed"));
      if (state === "done") fill(this.messages, notice("info", `${job} is done.`, undo));
    });
    Object.assign(this.list, { inert: false, ariaBusy: false });
  }
}
