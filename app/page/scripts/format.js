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

/** As in "a, b and c". */
export const listOf = (words, joint = "and") =>
  [words.slice(0, -1).join(", "), words.at(-1)].filter(Boolean).join(` ${joint} `);

/** As in "a, b and 7 more". */
export const someOf = (words, most) =>
  listOf(words.length > most ? [...words.slice(0, most), `${number(words.length - most)} more`] : words);

/** Text as a search compares it: without case or accents, so that "cafe" finds "Café". */
export const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** The two largest units of a length of time, as in "1 d 4 h". */
export function duration(ms) {
  if (ms < MINUTE) return `${number(ms / SECOND)} s`;
  const units = [
    [DAY, "d"],
    [HOUR, "h"],
    [MINUTE, "min"],
    [SECOND, "s"],
  ];
  const index = units.findIndex(([size]) => ms >= size);
  const [[large, largeSymbol], [small, smallSymbol]] = units.slice(index);
  // Cut, not rounded, as in the service's own messages.
  const rest = Math.floor((ms % large) / small);
  return `${number(Math.floor(ms / large))} ${largeSymbol}${rest ? ` ${rest} ${smallSymbol}` : ""}`;
}

const ISO_DURATION = /^P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?$/i;

/** A request's duration in milliseconds, or null if there is none. */
export function lengthOf(written, unit) {
  const text = String(written ?? "")
    .trim()
    .replace(",", ".");
  const [isIso, ...parts] = ISO_DURATION.exec(text) ?? [];
  const sizes = [7 * DAY, DAY, HOUR, MINUTE, SECOND];
  if (isIso) return Math.round(parts.reduce((sum, part, index) => sum + Number(part ?? 0) * sizes[index], 0));
  return text && Number.isFinite(Number(text)) ? Math.round(Number(text) * UNIT_MS[unit ?? "minutes"]) : null;
}

/** A duration as a request takes it in any unit of time. */
export const asIsoDuration = (ms) => (ms % DAY === 0 ? `P${ms / DAY}D` : `PT${Math.round(ms / SECOND)}S`);

export function solveTime(seconds) {
  if (seconds < 1) return `${Math.max(1, Math.round(seconds * SECOND))} ms`;
  return duration(Math.round(seconds * 10) * 100);
}

const localTimes = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** For when something happened on the service, in the reader's own time zone. */
export const localTime = (timestamp) => localTimes.format(new Date(timestamp));
