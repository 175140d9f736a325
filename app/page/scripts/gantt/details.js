// The panel under the chart: the chosen order with its route, or the chosen load with its orders.

import { waitList } from "../causes/waits.js";
import { button, el, iconButton } from "../dom.js";
import { number } from "../format.js";
import { pagedTable } from "../paged-table.js";
import { loadTitle } from "./batches.js";
import { batchFacts, factList, orderFacts, stateOf, stepLabel, verdict } from "./describe.js";
import { HOLDERS, materialsOf } from "./holders.js";

const ROWS_SHOWN = 30;

function editButtons(bar, model, edits) {
  const edit = (label, action) =>
    button(label, () => action(bar), {
      kind: "link",
      "aria-label": `${label} step ${bar.step + 1}, ${bar.lane.stage}`,
    });
  const isOpen = !model.hasBegun(bar);
  return [
    isOpen && edit("Move", edits.move),
    isOpen && bar.pin && edit("Unpin", edits.unpin),
    edit("Report", edits.report),
  ];
}

/** `edits` is as for the chart's `allowEdits`. */
export function describeOrder(order, model, { edits, onOpenLoad, onClose }) {
  const { clock } = model;
  const { operations } = order;
  const state = (bar) => stateOf(bar, model) ?? (bar.movedFrom && "Moved");
  const ifAny = (title, cell) => operations.some(cell) && { title, cell, kind: "wraps" };
  const load = ({ batch }) => batch && button(loadTitle(batch.members), () => onOpenLoad(batch), { kind: "link" });
  const columns = [
    { title: "Stage", cell: stepLabel },
    { title: "Machine", cell: (bar) => bar.lane.label },
    { title: "Starts", cell: (bar) => clock.moment(bar.start) },
    { title: "Ends", cell: (bar) => clock.moment(bar.end) },
    ifAny("Runs in", load),
    ...HOLDERS.map(([title, words]) => ifAny(title, (bar) => words([bar]))),
    ifAny("Material", materialsOf),
    ifAny("State", state),
    edits && { title: el("span.unseen", "Actions"), kind: "edits", cell: (bar) => editButtons(bar, model, edits) },
  ];
  const isOpen = !operations.at(-1).isFixed;
  return [
    el(
      "div.about",
      el("div.title", el("h3", order.id), verdict(order)),
      factList([...orderFacts(order, clock), ...order.details]),
      order.whyLate && el("p", order.whyLate.message),
      waitList(order, clock),
      edits &&
        el(
          "div.actions",
          isOpen &&
            button(order.hasOwnDeadline ? "Change the must-ship date" : "Must ship", () => edits.mustShip(order)),
          isOpen &&
            (model.facts.hasBatches || model.facts.hasMaterials) &&
            button("Size and material", () => edits.changeAmounts(order)),
          button("Remove the order", () => edits.remove(order)),
        ),
    ),
    pagedTable("Route of the chosen order", columns, operations, { limit: ROWS_SHOWN }),
    iconButton("×", "Close the order's details", onClose),
  ];
}

export function describeLoadOfOrders(batch, model, { onChoose, onClose }) {
  const { members } = batch;
  const [{ lane, start, end }] = members;
  const state = (bar) => stateOf(bar, model);
  const columns = [
    { title: "Order", kind: "id", cell: ({ order }) => button(order.id, () => onChoose(order), { kind: "link" }) },
    { title: "Size", kind: "number", cell: ({ size }) => number(size) },
    { title: "Due", cell: ({ order }) => (order.due === null ? "–" : model.clock.deadline(order.due)) },
    { title: "Outlook", cell: ({ order }) => verdict(order) },
    members.some(state) && { title: "State", cell: state },
  ];
  const facts = [["Machine", lane.label], ["When", model.clock.span(start, end)], ...batchFacts(batch)];
  return [
    el("div.about", el("div.title", el("h3", loadTitle(members))), factList(facts)),
    pagedTable("Orders of the chosen load", columns, members, { limit: ROWS_SHOWN }),
    iconButton("×", "Close the load's details", onClose),
  ];
}
