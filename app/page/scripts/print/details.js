// Which of the order list's other columns the floor gets, on paper and on its screens.

import { el } from "../dom.js";
import { folded } from "../format.js";
import { deviceStorage } from "../storage.js";

const MOST_DETAILS_OFFERED = 40;
const USUAL_DETAILS = /^(?:qty|quantity|pieces|pcs|menge|item|part|article|artikel|product)\b/;

/** Of the names of a list's other columns, those that the floor gets: as chosen on this device, or quantity and item. */
export function detailsForTheFloor(names) {
  const choices = new Map(deviceStorage.read("details") ?? []);
  return names.filter((name) => choices.get(name) ?? USUAL_DETAILS.test(folded(name)));
}

/** A tick box for each of the order list's other columns. */
export function detailChoice(model, onChange) {
  const all = new Set([...model.orders.values()].flatMap(({ allDetails }) => [...allDetails.keys()]));
  const names = [...all].slice(0, MOST_DETAILS_OFFERED);
  const chosen = new Set(detailsForTheFloor(names));
  const box = (name) => {
    const onchange = () => {
      if (!chosen.delete(name)) chosen.add(name);
      deviceStorage.write("details", [...new Map(deviceStorage.read("details") ?? []).set(name, chosen.has(name))]);
      onChange();
    };
    return el("label.check", el("input", { type: "checkbox", checked: chosen.has(name), onchange }), name);
  };
  const element = el(
    "div.actions.inline-fields.details-choice",
    { role: "group", "aria-label": "Also print" },
    el("span.muted", "Also print"),
    names.map(box),
  );
  return { element: names.length > 0 && element, names: () => names.filter((name) => chosen.has(name)) };
}
