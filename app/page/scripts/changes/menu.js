// The menu of changes. Each takes the plan on show, and resolves to a trial or to nothing.
// Some are offered only where a test of the plan says that they apply.

import { schedulePath } from "../api.js";
import { slipDelivery } from "../materials/changes.js";
import { menu } from "../menu.js";
import { go } from "../navigation.js";
import { changeReliability } from "../risk/reliability.js";
import { chooseExport } from "./fresh-list.js";
import {
  addHoliday,
  addOvertime,
  addOvertimeForPerson,
  changePeriod,
  reportAbsence,
  reportBreakdown,
} from "./hours.js";
import { addMachine, removeMachine } from "./machines.js";
import { addRushOrder, askForDate, dropFinished } from "./orders.js";
import { changeAim, freezeNextHours } from "./rules.js";

const GROUPS = [
  [
    ["Load today's export", chooseExport],
    ["Report a breakdown", reportBreakdown],
    ["Someone is off sick", reportAbsence, ({ model }) => model.resources.size > 0],
    ["A delivery slips", slipDelivery, ({ facts }) => facts.hasMaterials],
  ],
  [
    ["Add a rush order", addRushOrder],
    ["Promise a date", askForDate],
    ["Clear finished orders", dropFinished],
  ],
  [
    ["Add a holiday", addHoliday],
    ["Add overtime", addOvertime],
    ["Overtime for a person", addOvertimeForPerson, ({ facts }) => facts.peopleWithShifts.length > 0],
    ["Shorten or take back", changePeriod],
  ],
  [
    ["Add a machine", addMachine],
    ["Remove a machine", removeMachine],
    ["Edit the shop", ({ schedule }) => go(`${schedulePath(schedule.id)}/shop`)],
  ],
  [
    ["Freeze the next hours", freezeNextHours],
    ["Change the aim", changeAim],
    ["Reliability and start of work", changeReliability],
  ],
];

/** `apply(change)` runs one. */
export function changeMenu(plan, apply, signal) {
  const applies = ([, , test]) => test?.(plan) ?? true;
  const groups = GROUPS.map((group) => group.filter(applies).map(([label, change]) => [label, () => apply(change)]));
  return menu("Change the plan", groups, { kind: "primary", signal });
}
