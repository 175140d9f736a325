// Numbers and lengths of time as words.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const UNIT_MS = { seconds: SECOND, minutes: MINUTE, hours: HOUR };
export const UNIT_SYMBOL = { seconds: "s", minutes: "min", hours: "h" };

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

// Adding zero turns -0 into 0.
export const number = (value) => numbers.format(value + 0);

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** The two largest units of a length of time, as in "1 d 4 h". */
export function duration(ms) {
  if (ms < MINUTE) return `${number(ms / SECOND)} s`;
  const units = [[DAY, "d"], [HOUR, "h"], [MINUTE, "min"], [SECOND, "s"]];
  const index = units.findIndex(([size]) => ms >= size);
  const [[large, largeSymbol], [small, smallSymbol]] = units.slice(index);
  // Cut, not rounded, as in the service's own messages.
  const rest = Math.floor((ms % large) / small);
  return `${number(Math.floor(ms / large))} ${largeSymbol}${rest ? ` ${rest} ${smallSymbol}` : ""}`;
}

export function solveTime(seconds) {
  if (seconds < 1) return `${Math.max(1, Math.round(seconds * SECOND))} ms`;
  return duration(Math.round(seconds * 10) * 100);
}

const localTimes = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** For when something happened on the service, in the reader's own time zone. */
export const localTime = (timestamp) => localTimes.format(new Date(timestamp));
