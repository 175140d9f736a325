// Going from one view to another.

let staysInPlace = false;

/** With `inPlace` the chart stays where it is on the screen. With `replace` the present address is forgotten. */
export function go(path, { inPlace = false, replace = false } = {}) {
  const before = location.href;
  staysInPlace = inPlace;
  location[replace ? "replace" : "assign"](`#/${path}`);
  if (location.href === before) window.dispatchEvent(new HashChangeEvent("hashchange"));
}

/** Whether the change of address that is being handled was made in place. */
export function takeInPlace() {
  const was = staysInPlace;
  staysInPlace = false;
  return was;
}
