// The next jobs of one machine or person, in large type and kept current. With a full key, the floor reports on them.

import { getJson, persist, sendJson } from "../api.js";
import { usualSilence } from "../changes/dialog.js";
import { PlantClock } from "../clock.js";
import { detailsForTheFloor } from "../print/details.js";
import { button, el, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { MINUTE, SECOND, localTime } from "../format.js";
import { loadTitle } from "../gantt/batches.js";
import { factList } from "../gantt/describe.js";
import { holderFacts } from "../gantt/holders.js";
import { keyChanges } from "../key.js";
import { onceFree, planPath, watchPlan } from "../plans/api.js";
import { ended } from "../schedule/loading.js";
import { explainChange } from "../wording.js";

const JOBS_SHOWN = 12;
const FIRST_LIMIT = 50;

/** The feed's items, with those of one load together. */
function loadsOf(items) {
  const loads = new Map();
  for (const item of items) loads.set(item.batch ?? item, [...(loads.get(item.batch ?? item) ?? []), item]);
  return [...loads.values()];
}

const titleOf = (items) => (items.length > 1 ? loadTitle(items) : items[0].job);
const shared = (items, read) => [...new Set(items.map(read).filter(Boolean))].join(", ");
const detailsOf = ({ metadata }) =>
  detailsForTheFloor(Object.keys(metadata ?? {})).map((name) => [name, String(metadata[name])]);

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

  async load(limit = FIRST_LIMIT) {
    const query = new URLSearchParams({ ...this.place, limit });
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
    const loads = loadsOf(feed.items).slice(0, JOBS_SHOWN);
    // A load that starts with the last item may have more orders than the limit let through.
    if (feed.items.length === limit && loads.at(-1)[0].start === feed.items.at(-1).start) {
      await this.load(limit * 4);
      return;
    }
    this.feed = feed;
    this.clock = new PlantClock(feed.time_unit, feed.start, feed.timezone);
    // A plan without dates cannot tell when "now" is.
    this.mayReport = access.may_change && this.clock.hasDates;
    const jobs = loads.map((items, index) => this.job(items, index));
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

  /** `items` are one operation, or those of one load. */
  job(items, index) {
    const { clock } = this;
    const [item] = items;
    const { running, reported, setup_start: setup, due_date: due } = item;
    const isOne = items.length === 1;
    const isRunning = running && reported;
    const [step, next] = [shared(items, (each) => each.step_name), shared(items, (each) => each.next_stage)];
    const facts = factList([
      ...(isOne ? detailsOf(item) : []),
      !this.place.machine && ["At", item.machine],
      step && ["Step", step],
      item.family && ["Family", item.family],
      ...holderFacts(items),
      setup !== null && !running && ["Set-up", clock.moment(this.shown(setup))],
      next && ["Next", next],
      isOne && due !== null && ["Due", clock.deadline(clock.ms(due))],
    ]);
    const state =
      running && el(`span.badge.${reported ? "good" : "neutral"}`, reported ? "Running" : "Due to be running");
    const late = ({ tardy }) => tardy && el("span.badge.bad", "Late");
    const heading = el("h2", titleOf(items), state, isOne && late(item));
    const order = (each) => el("li", el("strong", each.job), late(each), factList(detailsOf(each)));
    const orders = !isOne && el("ul.load-orders", { "aria-label": "Orders of the load" }, items.map(order));
    const action = (label, report, kind) =>
      button(label, () => this.report(items, report), {
        kind,
        "aria-label": `${label}: ${shared(items, ({ job }) => job)}`,
      });
    const actions = [
      isRunning
        ? action("Not begun", "waiting", "quiet")
        : action("Start", "running", index === 0 ? "primary" : "plain"),
      running && action("Done", "done", isRunning ? "primary" : "plain"),
    ];
    const when = el("p", clock.span(this.shown(item.start), this.shown(item.end)));
    return el(
      `li.card${isRunning ? ".running" : ""}`,
      el("div", heading, when, facts, orders),
      this.mayReport && el("div.actions", actions),
    );
  }

  /** `state` is waiting, running or done; or resumed, which takes a Done back. */
  async report(items, state) {
    const { clock } = this;
    const [item] = items;
    const { machine } = item;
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
      const progress = items.map(({ job, stage, step }) => ({ job, stage, step, ...times[state] }));
      const body = { now, progress, unreported: usualSilence(), algorithm: "keep", metadata: { by: this.title } };
      return sendJson("POST", `${planPath(this.name)}/replan?wait=30`, body);
    };
    fill(this.messages);
    Object.assign(this.list, { inert: true, ariaBusy: true });
    await this.attempt(async () => {
      await ended(await onceFree(send));
      await this.load();
      const undo = button("Undo", () => this.report(items, "resumed"));
      if (state === "done") fill(this.messages, notice("info", `${titleOf(items)} is done.`, undo));
    });
    Object.assign(this.list, { inert: false, ariaBusy: false });
  }
}
