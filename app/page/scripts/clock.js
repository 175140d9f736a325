// The plant's clock. Times on the page are milliseconds from time 0, and are never shown in the reader's own zone.

import { DAY, MINUTE, UNIT_MS, UNIT_SYMBOL, number } from "./format.js";

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// A "wall" time is a Date whose UTC fields read what the clock on the plant's wall reads.
export const monthName = (wall) => MONTHS[wall.getUTCMonth()];
export const dayName = (wall) => `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()} ${monthName(wall)}`;
export const timeOfDay = (wall) => wall.toISOString().slice(11, wall.getUTCSeconds() ? 19 : 16);

function parseOffset(text) {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)(?::\d\d)?$/.exec(text) ?? [];
  return (sign === "-" ? -1 : 1) * (hours * 60 + Number(minutes)) * MINUTE;
}

function namedZone(timeZone) {
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    return { name: timeZone, offsetAt: (instant) => parseOffset(format.format(instant)) };
  } catch {
    return null;
  }
}

function fixedZone(timestamp) {
  const offset = parseOffset(timestamp);
  return { name: offset ? `UTC${timestamp.slice(-6)}` : "UTC", offsetAt: () => offset };
}

export class PlantClock {
  /** `start` is a timestamp with an offset, or null. That offset stands in for a zone that the browser does not know. */
  constructor(unit, start, timezone) {
    this.unit = unit;
    this.hasDates = Boolean(start);
    if (!start) return;
    this.origin = Date.parse(start);
    this.zone = (timezone && namedZone(timezone)) || fixedZone(start);
  }

  ms(timeInUnits) {
    return Math.round(timeInUnits * UNIT_MS[this.unit]);
  }

  wall(ms) {
    return new Date(this.origin + ms + this.zone.offsetAt(this.origin + ms));
  }

  fromWall(wallMs) {
    const guess = wallMs - this.zone.offsetAt(wallMs);
    return wallMs - this.zone.offsetAt(guess) - this.origin;
  }

  /** A moment as a request has it. A bare date that is the end of something includes that whole day. */
  read(written, { isEnd = false } = {}) {
    const text = String(written).trim();
    if (!/^\d{4}-\d\d-\d\d/.test(text)) return this.ms(Number(text.replace(",", ".")));
    if (text.length === "2027-03-15".length) return this.fromWall(Date.parse(text) + (isEnd ? DAY : 0));
    const timestamp = text.toUpperCase().replace(" ", "T");
    if (/T.*[Z+-]/.test(timestamp)) return Date.parse(timestamp.replace(/([+-]\d\d)$/, "$1:00")) - this.origin;
    return this.fromWall(Date.parse(`${timestamp}Z`));
  }

  /** A time as a request's plain number, which is exact. */
  inUnits(ms) {
    return ms / UNIT_MS[this.unit];
  }

  /** As in "2027-03-15". */
  date(ms) {
    return this.wall(ms).toISOString().slice(0, 10);
  }

  day(ms) {
    const wall = this.wall(ms);
    const year = wall.getUTCFullYear() === this.wall(0).getUTCFullYear() ? "" : ` ${wall.getUTCFullYear()}`;
    return `${dayName(wall)}${year}`;
  }

  moment(ms) {
    if (!this.hasDates) return `${number(ms / UNIT_MS[this.unit])} ${UNIT_SYMBOL[this.unit]}`;
    return `${this.day(ms)}, ${timeOfDay(this.wall(ms))}`;
  }

  /** "The 17th, 00:00" would read as a day more than "by the 16th". */
  deadline(ms) {
    const isMidnight = this.hasDates && timeOfDay(this.wall(ms)) === "00:00";
    return isMidnight ? `${this.day(ms - 1000)}, end of day` : this.moment(ms);
  }

  span(start, end) {
    const isOneDay = this.hasDates && this.date(start) === this.date(end);
    return `${this.moment(start)} – ${isOneDay ? timeOfDay(this.wall(end)) : this.moment(end)}`;
  }
}
