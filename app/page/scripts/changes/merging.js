// Carries an edit over to a value that someone else has changed meanwhile, so that both edits stand.

const isObject = (value) => value?.constructor === Object;
export const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Stages, machines and resources are known by name, a pin by its operation, and all else by its content. */
function identityOf(item) {
  if (item?.name !== undefined) return `name ${item.name}`;
  return JSON.stringify(item?.job === undefined ? item : [item.job, item.step]);
}

function mergedEntries(before, mine, theirs) {
  const keys = new Set([...theirs.keys(), ...mine.keys()]);
  const entries = [...keys].map((key) => [key, merged(before.get(key), mine.get(key), theirs.get(key))]);
  return entries.filter(([, value]) => value !== undefined);
}

/** `theirs` with the edit that made `mine` of `before`. Where both changed one thing, or it was null, mine wins. */
export function merged(before, mine, theirs) {
  if (isSame(before, mine)) return theirs;
  if (before === null || isSame(before, theirs)) return mine;
  const sides = [before, mine, theirs];
  if (isObject(mine) && isObject(theirs)) {
    return Object.fromEntries(mergedEntries(...sides.map((side) => new Map(Object.entries(side ?? {})))));
  }
  if (!Array.isArray(mine) || !Array.isArray(theirs)) return mine;
  const byIdentity = (items) => new Map((Array.isArray(items) ? items : []).map((item) => [identityOf(item), item]));
  return mergedEntries(...sides.map(byIdentity)).map(([, item]) => item);
}
