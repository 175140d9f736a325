// Who and what an operation holds, in words. Each takes a bar of the chart or an item of the floor's feed.

import { number } from "../format.js";

const withUnits = ([name, units]) => (units > 1 ? `${number(units)} × ${name}` : name);

/** Of one operation or of a load, which holds of each the most that one of its operations needs. */
function holdersOf(operations, isSetupOnly) {
  const [chosen, named] = [new Map(), new Map()];
  const raise = (table, name, units) => table.set(name, Math.max(table.get(name) ?? 0, units));
  for (const { assigned = [], uses, setup_uses: setupUses } of operations) {
    const own = assigned.filter(({ setup_only: forSetup }) => Boolean(forSetup) === isSetupOnly);
    const labels = own.map(({ resource, skill }) => `${resource} (${skill})`);
    for (const label of labels) raise(chosen, label, labels.filter((other) => other === label).length);
    for (const [name, units] of Object.entries((isSetupOnly ? setupUses : uses) ?? {})) {
      const rest = units - own.filter(({ resource }) => resource === name).length;
      if (rest > 0) raise(named, name, rest);
    }
  }
  return [chosen, named].map((table) => [...table].map(withUnits));
}

/** Each is a title, and the words for a list of operations that run together; they are empty where nothing applies. */
export const HOLDERS = [
  ["Who", (operations) => holdersOf(operations, false)[0].join(", ")],
  ["Uses", (operations) => holdersOf(operations, false)[1].join(", ")],
  ["Set up by", (operations) => holdersOf(operations, true).flat().join(", ")],
];

export const holderFacts = (operations) =>
  HOLDERS.map(([title, words]) => [title, words(operations)]).filter(([, words]) => words);

export const materialsOf = ({ consumes }) =>
  Object.entries(consumes ?? {})
    .map(([name, quantity]) => `${number(Number(quantity))} ${name}`)
    .join(", ");
