// Stock and deliveries, typed or loaded from a sheet. It is part of the shop's editor and of a new schedule's form.

import { jsonOf, postFile } from "../api.js";
import { button, el, fill, notice, setText } from "../dom.js";
import { failureNotice } from "../failure.js";
import { pickFile } from "../file-picker.js";
import { asIsoDuration, count, lengthOf, number } from "../format.js";
import { plainNotes } from "../new/notes.js";
import { explainFault } from "../new/remedies.js";
import { fieldsOf } from "../shop/controls.js";
import { entryList } from "../shop/entries.js";
import { MATERIAL_FIELDS } from "../shop/fields.js";

const HINT =
  "A sheet has a row for each material or delivery, with columns such as Material, Stock, Delivery date, Quantity and Lead time (days).";

function about({ stock, receipts }) {
  const coming =
    receipts?.length > 0 && `${number(receipts.length)} ${receipts.length === 1 ? "delivery" : "deliveries"}`;
  return [`${number(Number(stock ?? 0))} in stock`, coming].filter(Boolean).join(", ");
}

export class MaterialsEditor {
  /** The names of those that came from a sheet. */
  loaded = new Set();

  /** Edits `materials` in place. `sheetSettings()` gives the start, zone and unit that a sheet is read with. */
  constructor(materials, shop, sheetSettings) {
    Object.assign(this, { materials, shop, sheetSettings });
    this.list = el("div");
    this.messages = el("div.stack");
    const load = button("Load a stock sheet", async () => {
      const file = await pickFile("Stock sheet");
      if (file) await this.read(file);
    });
    this.element = el("div.stack.tight", this.list, el("div.actions", load, el("span.hint", HINT)), this.messages);
    this.render();
  }

  render() {
    const fields = (material) => fieldsOf(MATERIAL_FIELDS, material, this.shop);
    fill(
      this.list,
      entryList(this.materials, { noun: "material", keepsNames: true, about, fields, create: () => ({}) }),
    );
  }

  /** `reading` has the planner's answers to the faults of earlier tries. */
  async read(file, reading = {}, drafts = new Map()) {
    fill(this.messages, el("p.muted", "Reading the sheet…"));
    const again = (more) => this.read(file, { ...reading, ...more }, drafts);
    const remedies = {
      drafts,
      choose: (setting, value) => again({ [setting]: value }),
      skip: (rows) => again({ skip_rows: [...(reading.skip_rows ?? []), ...rows] }),
      replace: (_, { cells }) => again({ cells: { ...reading.cells, ...cells } }),
      controlFor: () => null,
    };
    const explain = ({ pointer, detail }) =>
      explainFault(
        {
          pointer,
          detail: detail.replace(/ Name it in `columns`.*/s, " Give the columns headers like those named above."),
        },
        remedies,
      );
    try {
      const answer = await jsonOf(await postFile("materials/import", file, { ...this.sheetSettings(), ...reading }));
      this.take(answer, file.name);
    } catch (error) {
      const message = failureNotice(error, { retry: again, explain });
      if (error.status === 422) setText(message.firstChild, `${file.name} cannot be read yet`);
      fill(this.messages, message);
    }
  }

  /** The sheet's materials replace those of the same name. Others stay, since orders may need them. */
  take({ materials, notes }, fileName) {
    for (const material of materials) {
      const leadTime = lengthOf(material.lead_time, this.shop.clock.unit);
      if (leadTime !== null) material.lead_time = asIsoDuration(leadTime);
      const index = this.materials.findIndex(({ name }) => String(name) === material.name);
      this.materials[index < 0 ? this.materials.length : index] = material;
      this.loaded.add(material.name);
    }
    this.render();
    const kept = this.materials.length - materials.length;
    const words = [
      ...plainNotes(notes),
      kept > 0 && `${count(kept, "material")} that it does not list stayed as before.`,
    ];
    const lines = words.filter(Boolean).map((text) => el("p", text));
    fill(this.messages, notice("info", `${count(materials.length, "material")} read from ${fileName}`, lines));
    this.element.dispatchEvent(new Event("input", { bubbles: true }));
  }
}
