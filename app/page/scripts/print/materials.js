// A material's printed list: what comes in and goes out, and the orders that wait for it.

import { el } from "../dom.js";
import { duration, number } from "../format.js";
import { stockPicture } from "../materials/picture.js";
import { movementColumns, toBuy } from "../materials/stock.js";
import { sheetsOf, timesOn } from "./sheets.js";

export function materialSheets({ schedule, model }, material, day) {
  const { clock } = model;
  const { name, stock, needed, movements, waiting } = material;
  const waits = new Map(waiting.map((wait) => [JSON.stringify([wait.job, wait.step]), wait]));
  const waited = ({ kind, job, step }) => {
    const wait = kind === "use" && waits.get(JSON.stringify([job, step]));
    return wait && `${duration(clock.ms(wait.time))}${wait.tardy ? "; it is late" : ""}`;
  };
  const columns = movementColumns(clock, { time: timesOn(day, clock), nameOrder: (id) => el("strong", id) });
  const isThatDay = ({ at }) => clock.ms(at) >= day.start && clock.ms(at) < day.end;
  const sheets = sheetsOf(schedule, day, {
    name,
    notes: [
      `${number(stock)} in stock at ${clock.moment(model.now)}; the plan needs ${number(needed)}.`,
      toBuy(material, model),
    ],
    groups: movements.filter(isThatDay).map((movement) => ({ rows: [movement] })),
    columnsFor: (rows) => [...columns, rows.some(waited) && { title: "Waits for it", cell: waited }],
  });
  sheets[0]?.querySelector(".heading").append(stockPicture(material, model));
  return sheets;
}
