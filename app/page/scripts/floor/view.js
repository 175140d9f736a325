// The screens for the shop floor: the choice of a machine or person, whose address a tablet then keeps.

import { getJson } from "../api.js";
import { silenceField } from "../changes/dialog.js";
import { card, el } from "../dom.js";
import { loadedView } from "../loaded-view.js";
import { planPath } from "../plans/api.js";
import { FloorScreen } from "./screen.js";

function placesView(name, signal) {
  return loadedView(async () => {
    const { stages, resources } = await getJson(`${planPath(name)}/places`, signal);
    const link = (label, place) => el("a", { href: `#/${planPath(name)}/floor?${new URLSearchParams(place)}` }, label);
    const choices = (title, links) => links.length > 0 && card(title, el("div.floor-choice", links));
    const hint = "What Start and Done on this device tell the plan about all other work.";
    return [
      el(
        "div.page-head",
        el("div", el("h1", "A screen for the floor"), el("p.subtitle", "Choose whose next jobs this device shows.")),
      ),
      stages.map(({ name: stage, machines }) =>
        choices(
          stage,
          machines.map((machine) => link(machine, { stage, machine })),
        ),
      ),
      choices(
        "People and tools",
        resources.map((resource) => link(resource, { resource })),
      ),
      card("Reports", el("div.field-grid", silenceField(hint).element)),
    ];
  });
}

/** `query` names a `machine` with its `stage`, or a `resource`. With neither, the choice is offered. */
export function floorView(name, query, signal) {
  const place = Object.fromEntries([...query].filter(([key]) => ["stage", "machine", "resource"].includes(key)));
  return Object.keys(place).length > 0 ? new FloorScreen(name, place, signal).element : placesView(name, signal);
}
