// The materials, under the chart. Each opens to its stock over time and the orders that wait for it.

import { button, el, fill } from "../dom.js";
import { failureNotice } from "../failure.js";
import { number } from "../format.js";
import { FIRST_ROWS, pagedTable } from "../paged-table.js";
import { stockPicture } from "./picture.js";
import { fetchMaterials, movementColumns, toBuy, waitingColumns } from "./stock.js";

const waitingCount = ({ waiting }) => new Set(waiting.map(({ job }) => job)).size;
const byUrgency = (a, b) => waitingCount(b) - waitingCount(a) || (b.to_buy > 0) - (a.to_buy > 0);

export class MaterialsCard {
  paging = { limit: FIRST_ROWS };
  asking = new AbortController();

  /** `onChoose(id)` shows an order in the chart. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.body = el("div.stack");
    this.detail = el("div.stack");
    this.element = el(
      "section.card.listing",
      { "aria-label": "Materials", hidden: true },
      el("h2", "Materials"),
      this.body,
      this.detail,
    );
  }

  /** `plan` is null until the schedule on show has ended with one. */
  async show(plan) {
    this.asking.abort();
    this.asking = new AbortController();
    this.element.hidden = !plan?.facts.hasMaterials;
    if (this.element.hidden) return;
    fill(this.body, el("p.muted", "Working out the stock…"));
    fill(this.detail);
    try {
      this.render(plan.model, (await fetchMaterials(plan.schedule, this.asking.signal)).sort(byUrgency));
    } catch (error) {
      const message = failureNotice(error, { retry: () => this.show(plan) });
      if (message) fill(this.body, message);
    }
  }

  render(model, materials) {
    const { clock } = model;
    const choose = (material) => {
      this.chosen = material.name;
      this.open(model, material);
      this.detail.scrollIntoView({ block: "nearest" });
    };
    const columns = [
      { title: "Material", kind: "id", cell: (each) => button(each.name, () => choose(each), { kind: "link" }) },
      { title: "In stock", kind: "number", cell: ({ stock }) => number(stock) },
      { title: "Needed", kind: "number", cell: ({ needed }) => number(needed) },
      { title: "Orders that wait", kind: "number", cell: (each) => number(waitingCount(each)) },
      { title: "Runs out", cell: ({ runs_out: at }) => (at === undefined ? "–" : clock.moment(clock.ms(at))) },
      { title: "To buy", kind: "text", cell: (each) => toBuy(each, model) || "–" },
    ];
    fill(this.body, pagedTable("Materials", columns, materials, this.paging));
    this.open(model, materials.find(({ name }) => name === this.chosen) ?? materials[0]);
  }

  open(model, material) {
    const { clock } = model;
    const { name, movements, waiting } = material;
    const nameOrder = (id) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const columns = movementColumns(clock, { time: (ms) => clock.moment(ms), nameOrder });
    fill(
      this.detail,
      el("h3", `Stock of ${name}`),
      stockPicture(material, model),
      waiting.length > 0 && pagedTable(`Orders that wait for ${name}`, waitingColumns(clock, nameOrder), waiting),
      movements.length > 0 &&
        el("details", el("summary", "Each delivery and use"), pagedTable(`Movements of ${name}`, columns, movements)),
    );
  }
}
