// Changes to stock and deliveries. A re-plan that lists the materials takes their stock as at its own moment, and only
// one that does not list them takes off what was used since. So a change at a later moment is made in several steps.

import { TimingFields, changeDialog } from "../changes/dialog.js";
import { isSame } from "../changes/merging.js";
import { MomentField } from "../changes/moment-field.js";
import { WHOLE_FIELDS, replanChange } from "../changes/sending.js";
import { el, field, select } from "../dom.js";
import { Refusal } from "../failure.js";
import { DAY, number } from "../format.js";

/** The changes that make the re-plan `body`, which has `now`. `loaded` names the materials that a sheet has replaced. */
export function changesWithMaterials(plan, { materials, ...body }, loaded = new Set()) {
  const { clock, now } = plan.model;
  if (!materials) return [replanChange(plan, body)];
  if (clock.read(body.now) <= now) return [replanChange(plan, { ...body, materials })];
  const stored = WHOLE_FIELDS.materials(plan);
  const [old, edited] = [stored, materials].map((list) => new Map(list.map((each) => [each.name, each])));
  const isCounted = (name) =>
    loaded.has(name) || !old.has(name) || !edited.has(name) || edited.get(name).stock !== old.get(name).stock;
  const keep = (fields) => replanChange(plan, { ...fields, algorithm: "keep" });
  // Deliveries are put right first, or one that was due by now would be taken into stock.
  const corrected = stored.map((each) => (isCounted(each.name) ? each : edited.get(each.name)));
  const first = isSame(corrected, stored)
    ? []
    : [{ ...keep({ now: clock.inUnits(now), materials: corrected }), isTold: true }];
  if (![...stored, ...materials].some(({ name }) => isCounted(name))) return [...first, replanChange(plan, body)];
  // A sheet replaces all that was known of a material, even where it repeats the old figure.
  const unknown = { stock: null, receipts: null, lead_time: null };
  const last = replanChange(plan, { ...body, materials });
  last.before.materials = corrected.map((each) => (loaded.has(each.name) ? { ...each, ...unknown } : each));
  return [...first, keep({ now: body.now, unreported: body.unreported }), last];
}

export function slipDelivery(plan) {
  const { clock } = plan.model;
  const materials = WHOLE_FIELDS.materials(plan);
  const deliveries = materials
    .flatMap(({ name, receipts }) => (receipts ?? []).map((receipt) => ({ name, receipt, at: clock.read(receipt.at) })))
    .sort((a, b) => a.at - b.at);
  if (deliveries.length === 0) throw new Refusal("This plan expects no delivery. Add one under “Edit the shop”.");
  const describe = ({ name, receipt, at }) => `${number(Number(receipt.quantity))} ${name}, ${clock.moment(at)}`;
  const which = select(deliveries.map((delivery, index) => [index, describe(delivery)]));
  const arrives = new MomentField(clock, "Now arrives", null);
  const quantity = el("input", { type: "number", min: 0, step: "any", required: true });
  const suggest = () => {
    const { receipt, at } = deliveries[which.value];
    arrives.ms = Math.max(at, plan.model.asOf()) + DAY;
    quantity.value = receipt.quantity;
  };
  which.addEventListener("change", suggest);
  suggest();
  const timing = new TimingFields(plan);
  const changes = () => {
    const { receipt } = deliveries[which.value];
    const moved = (each) => (each === receipt ? { at: arrives.value, quantity: quantity.valueAsNumber } : each);
    const slipped = materials.map((each) =>
      each.receipts?.includes(receipt) ? { ...each, receipts: each.receipts.map(moved) } : each,
    );
    return changesWithMaterials(plan, { ...timing.settings(), materials: slipped });
  };
  return changeDialog(plan, {
    title: "A delivery slips",
    fields: [field("Delivery", which), el("div.pair", arrives.element, field("Quantity", quantity))],
    footer: timing.element,
    changes,
  });
}
