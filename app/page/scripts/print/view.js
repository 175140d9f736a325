// The lists for the shop floor: one day, and in print sheets that each belong to one machine, person or material.

import { schedulePath } from "../api.js";
import { button, el, field, fill, select } from "../dom.js";
import { dayAround, daysBetween } from "../gantt/load.js";
import { loadedView } from "../loaded-view.js";
import { fetchMaterials } from "../materials/stock.js";
import { loadPlan } from "../schedule/loading.js";
import { fullName } from "../schedule/state.js";
import { detailChoice } from "./details.js";
import { machineSheets, workOf } from "./machines.js";
import { materialSheets } from "./materials.js";
import { personSheets } from "./people.js";

const MOST_DAYS = 370;

/** The days that have work, and last the whole plan. */
function periodsOf(model, machines) {
  const { clock } = model;
  const whole = { start: -Infinity, end: Infinity };
  if (!clock.hasDates) return [whole];
  const first = dayAround(clock, model.now);
  const days = daysBetween(
    clock,
    first.start,
    Math.min(model.end, first.start + MOST_DAYS * (first.end - first.start)),
  );
  const hasWork = (day) => machines.some((lane) => workOf(model, lane, day).length > 0);
  const named = (day) => ({
    ...day,
    label: `${clock.day(day.start).split(" ", 3).join(" ")} ${clock.date(day.start).slice(0, 4)}`,
  });
  return [...days.filter(hasWork).map(named), whole];
}

/** The kinds of list that a plan has. Each has `subjects`, which can be narrowed to those of one `groupOf(subject)`. */
function kindsOf({ model }, materials) {
  const machines = model.stages.flatMap((stage) => stage.machines);
  const people = [...model.resources.values()];
  return [
    {
      title: "Machines",
      subjects: machines,
      sheets: machineSheets,
      choice: ["Stage", "All stages"],
      groupOf: ({ stage }) => stage,
    },
    {
      title: "People and tools",
      subjects: people,
      sheets: personSheets,
      choice: ["Who", "Everyone"],
      groupOf: ({ label }) => label,
    },
    {
      title: "Materials",
      subjects: materials,
      sheets: materialSheets,
      choice: ["Material", "All materials"],
      groupOf: ({ name }) => name,
    },
  ].filter(({ subjects }) => subjects.length > 0);
}

export function dispatchView(id, signal) {
  return loadedView(async () => {
    const plan = await loadPlan(id, signal);
    const { schedule, model, facts } = plan;
    const kinds = kindsOf(plan, facts.hasMaterials ? await fetchMaterials(schedule, signal) : []);
    const periods = periodsOf(model, kinds[0].subjects);
    const [sheets, groupField] = [el("div.stack.sheets"), el("div")];
    const render = () => {
      const { subjects, groupOf, sheets: sheetsFor } = kinds[kind.value];
      const chosen = subjects.filter((subject) =>
        [groupOf(subject), ""].includes(groupField.querySelector("select").value),
      );
      const filled = chosen.flatMap((subject) => sheetsFor(plan, subject, periods[period.value], details.names()));
      fill(sheets, filled.length > 0 ? filled : el("p.empty", "There is no work here."));
    };
    const showKind = () => {
      const { subjects, groupOf, choice } = kinds[kind.value];
      const options = [["", choice[1]], ...[...new Set(subjects.map(groupOf))].map((name) => [name, name])];
      fill(groupField, field(choice[0], select(options, "", { onchange: render })));
      render();
    };
    const details = detailChoice(model, render);
    const today = periods.findIndex(({ end }) => end > model.asOf());
    const period = select(
      periods.map(({ label }, index) => [index, label ?? "Whole plan"]),
      today,
      { onchange: render },
    );
    const kind = select(
      kinds.map(({ title }, index) => [index, title]),
      0,
      { onchange: showKind },
    );
    const back = el(
      "p.subtitle",
      el("a", { href: `#/${schedulePath(id)}` }, fullName(schedule)),
      "Each list prints on pages of its own.",
    );
    const print = button("Print", () => window.print(), { kind: "primary" });
    showKind();
    const controls = el(
      "div.actions.inline-fields",
      kinds.length > 1 && field("Lists for", kind),
      field("Day", period),
      groupField,
      print,
    );
    return [el("div.page-head", el("div", el("h1", "Dispatch list"), back), controls), details.element, sheets];
  });
}
