// The card at the top of a schedule: the headline, the gauge and, while it runs, the time used.

import { el, fill, setText } from "../dom.js";
import { SECOND, duration, number } from "../format.js";
import { riskFigures } from "../risk/chance.js";
import { behindCommitments } from "../risk/protection.js";
import { Gauge } from "./gauge.js";
import { headline } from "./headline.js";

export class SummaryCard {
  constructor() {
    this.lead = el("span.lead", "Loading…");
    this.rest = el("span.rest");
    this.separator = el("span.unseen");
    this.note = el("p.muted");
    this.timeUsed = el("progress", { "aria-label": "Share of the time limit used", hidden: true });
    this.figures = el("dl.figures");
    this.gauge = new Gauge();
    const words = el("h2.headline", this.lead, this.separator, this.rest);
    this.element = el(
      "section.card.summary",
      { "aria-label": "Result" },
      el("div.words", el("div", { "aria-live": "polite" }, words, this.note), this.timeUsed, this.figures),
      this.gauge.element,
    );
  }

  show(schedule, facts, reasonForWaiting) {
    const summary = behindCommitments(schedule.summary);
    const { lead, rest, note } = headline({ ...schedule, summary }, facts);
    setText(this.lead, lead);
    setText(this.separator, rest.length ? "; " : "");
    setText(this.rest, rest.join("; "));
    setText(this.note, schedule.status === "queued" && !schedule.summary ? reasonForWaiting : note);
    this.gauge.show(summary, facts);
    this.showTimeUsed(schedule, facts.timeLimit);
  }

  showTimeUsed({ status, summary }, limit) {
    this.timeUsed.hidden = !["queued", "running"].includes(status);
    if (status !== "running" || !summary) return this.timeUsed.removeAttribute("value");
    // The service reports the time only with a better plan or bound, and its clock may differ from the browser's.
    const now = performance.now() / SECOND;
    if (summary.solve_seconds !== this.reported?.seconds) this.reported = { seconds: summary.solve_seconds, at: now };
    return Object.assign(this.timeUsed, { max: limit || 1, value: this.reported.seconds + now - this.reported.at });
  }

  showFigures({ summary, jobs }, clock) {
    // An old summary has neither this nor the set-up time.
    const worst = summary.max_tardiness ?? jobs.reduce((most, job) => Math.max(most, job.tardiness), 0);
    const figures = [
      ["On time", `${number(jobs.length - summary.tardy_jobs)} of ${number(jobs.length)}`],
      ...riskFigures({ summary, jobs }),
      summary.tardy_jobs > 0 && ["Total lateness", duration(clock.ms(summary.total_tardiness))],
      summary.tardy_jobs > 0 && ["Worst lateness", duration(clock.ms(worst))],
      summary.setup_time > 0 && ["Set-up time", duration(clock.ms(summary.setup_time))],
      ["Last order ends", clock.moment(clock.ms(summary.makespan))],
    ];
    const shown = jobs.length > 0 ? figures.filter(Boolean) : [];
    fill(this.figures, shown.map(([name, value]) => el("div", el("dt", name), el("dd", value))));
  }
}
