// The menu of changes. Each takes the plan on show, and resolves to a trial or to nothing.

import { schedulePath } from "../api.js";
import { menu } from "../menu.js";
import { go } from "../navigation.js";
import { changeReliability } from "../risk/reliability.js";
import { chooseExport } from "./fresh-list.js";
import { addHoliday, addOvertime, changePeriod, reportBreakdown } from "./hours.js";
import { addMachine, removeMachine } from "./machines.js";
import { addRushOrder, askForDate, dropFinished } from "./orders.js";
import { changeAim, freezeNextHours } from "./rules.js";

const GROUPS = [
  [
    ["Load today's export", chooseExport],
    ["Report a breakdown", reportBreakdown],
  ],
  [
    ["Add a rush order", addRushOrder],
    ["Promise a date", askForDate],
    ["Clear finished orders", dropFinished],
  ],
  [
    ["Add a holiday", addHoliday],
    ["Add overtime", addOvertime],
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
export function changeMenu(apply, signal) {
  const groups = GROUPS.map((group) => group.map(([label, change]) => [label, () => apply(change)]));
  return menu("Change the plan", groups, { kind: "primary", signal });
}
