// A picture of the load: a row for each stage, machine and resource, and a column for each day or week.

import { getJson, schedulePath } from "../api.js";
import { button, el, fill, iconButton } from "../dom.js";
import { failureNotice } from "../failure.js";
import { HOUR, duration } from "../format.js";
import { percent } from "../gantt/load.js";
import { pagedTable } from "../paged-table.js";
import { toOneDecimal } from "../risk/chance.js";

const PERIODS_SHOWN = 10;
const FIRST_ROWS = 30;
const FULL = 0.9;
const LENGTHS = [
  ["day", "By day"],
  ["week", "By week"],
];
const HINT = "Work and set-ups as a share of open time, amber from 90%. The queue is the most work that waits at once.";

const hours = (ms) => (ms > 0 && ms < HOUR ? duration(ms) : `${toOneDecimal(ms / HOUR)} h`);

export class LoadCard {
  /** Null until the planner asks for the picture, since a large plan's takes a while to work out. */
  by = null;
  first = 0;
  openStages = new Set();
  paging = { limit: FIRST_ROWS };
  asking = new AbortController();

  /** `onChoose(start, end)` shows a period in the chart. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.toggles = LENGTHS.map(([by, label]) => button(label, () => this.choose(by), { "aria-pressed": "false" }));
    this.earlier = iconButton("‹", "Earlier periods", () => this.turn(-PERIODS_SHOWN));
    this.later = iconButton("›", "Later periods", () => this.turn(PERIODS_SHOWN));
    this.turning = el("div.button-group", { hidden: true }, this.earlier, this.later);
    this.body = el("div.stack.tight");
    this.element = el(
      "section.card.load",
      { "aria-label": "Load", hidden: true },
      el("div.card-head", el("h2", "Load"), this.turning, el("div.button-group", this.toggles)),
      this.body,
    );
  }

  /** `plan` is null until the schedule on show has ended with one. */
  show(plan) {
    this.plan = plan;
    this.element.hidden = !plan?.model.orders.size;
    this.fetch();
  }

  /** Pressing the chosen one again puts the picture away. */
  choose(by) {
    Object.assign(this, { by: by === this.by ? null : by, first: 0 });
    for (const [index, toggle] of this.toggles.entries()) toggle.ariaPressed = LENGTHS[index][0] === this.by;
    this.fetch();
  }

  async fetch() {
    this.asking.abort();
    this.asking = new AbortController();
    this.turning.hidden = true;
    const isWanted = Boolean(this.by && this.plan);
    fill(this.body, isWanted && el("p.muted", "Working out the load…"));
    if (!isWanted) return;
    try {
      this.load = await getJson(`${schedulePath(this.plan.schedule.id)}/load?by=${this.by}`, this.asking.signal);
      this.turn(0);
    } catch (error) {
      const message = failureNotice(error, { retry: () => this.fetch() });
      if (message) fill(this.body, message);
    }
  }

  turn(step) {
    const last = Math.max(this.load.periods.length - PERIODS_SHOWN, 0);
    this.first = Math.min(Math.max(this.first + step, 0), last);
    this.turning.hidden = last === 0;
    this.earlier.disabled = this.first === 0;
    this.later.disabled = this.first === last;
    this.render();
  }

  render() {
    const { periods, stages, resources, listed_until: cutAt } = this.load;
    const { clock } = this.plan.model;
    const machinesOf = ({ name, machines }) =>
      this.openStages.has(name) ? machines.map((machine) => ({ ...machine, isMachine: true })) : [];
    const rows = [...stages.flatMap((stage) => [stage, ...machinesOf(stage)]), ...resources];
    const column = (period, offset) => ({
      title: this.titleOf(clock.ms(period.start)),
      kind: "period",
      cell: (row) => this.cell(row, this.first + offset),
    });
    const columns = [
      { title: el("span.unseen", "Stage, machine or resource"), kind: "id", cell: (row) => this.nameOf(row) },
      ...periods.slice(this.first, this.first + PERIODS_SHOWN).map(column),
    ];
    fill(
      this.body,
      periods.length > 0 ? pagedTable("Load", columns, rows, this.paging) : el("p.muted", "No work is left."),
      el("p.hint", HINT, cutAt !== undefined && ` Nothing is shown after ${clock.moment(clock.ms(cutAt))}.`),
    );
  }

  titleOf(start) {
    const { clock } = this.plan.model;
    if (!clock.hasDates) return `From ${clock.moment(start)}`;
    return this.by === "week" ? `From ${clock.day(start)}` : clock.day(start);
  }

  nameOf({ name, machines, capacity, isMachine }) {
    if (isMachine) return el("span.machine", name);
    if (!(machines?.length > 1)) return capacity > 1 ? `${name} × ${capacity}` : name;
    const toggle = () => {
      if (!this.openStages.delete(name)) this.openStages.add(name);
      this.render();
      [...this.body.querySelectorAll("[aria-expanded]")].find(({ value }) => value === name).focus();
    };
    const state = { "aria-expanded": String(this.openStages.has(name)), value: name, title: "Show its machines" };
    return button(name, toggle, { kind: "link", ...state });
  }

  cell(row, index) {
    const { clock } = this.plan.model;
    const [open, work, setup, waiting] = ["open", "work", "setup", "waiting"].map((name) => clock.ms(row[name][index]));
    const [start, end] = [this.load.periods[index].start, this.load.periods[index].end].map((time) => clock.ms(time));
    if (open === 0) return el("span.closed", "Closed");
    const share = (work + setup) / open;
    const title = `${hours(work)} of work and ${hours(setup)} of set-ups in ${hours(open)} open. Show in the chart`;
    const words = [el("strong", percent(share)), el("small", waiting > 0 && `queue ${hours(waiting)}`)];
    const cell = button(words, () => this.onChoose(start, end), { kind: share >= FULL ? "full" : "used", title });
    cell.style.setProperty("--share", `${Math.min(share, 1) * 100}%`);
    return cell;
  }
}
