// Times and numbers as people read them.

/** @typedef {'utc' | 'local'} Zone */

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** @param {Zone} zone */
export const zoneName = (zone) =>
  zone === 'utc'
    ? 'UTC'
    : (Intl.DateTimeFormat().resolvedOptions().timeZone ?? localOffset(Date.now()));

/** @type {(time: number, zone: Zone) => number} */
const minutesAhead = (time, zone) => (zone === 'utc' ? 0 : -new Date(time).getTimezoneOffset());

/**
 * What a clock in the zone shows, such as `2026-03-01 09:30:00`.
 *
 * @param {number} time
 * @param {Zone} zone
 */
export const clockTime = (time, zone) =>
  new Date(time + minutesAhead(time, zone) * MINUTE)
    .toISOString()
    .replace('T', ' ')
    .replace(/\.\d+Z$/, '');

/**
 * The moment at which a clock in the zone shows a time such as `2026-03-01T09:30`.
 *
 * @type {(text: string, zone: Zone) => number}
 */
export const fromClockTime = (text, zone) => Date.parse(zone === 'utc' ? `${text}Z` : text);

/**
 * The browser's offset from UTC at that time, such as `+05:30`.
 *
 * @param {number} time
 */
export function localOffset(time) {
  const ahead = minutesAhead(time, 'local');
  return (ahead < 0 ? '-' : '+') + clockTime(Math.abs(ahead) * MINUTE, 'utc').slice(11, 16);
}

/**
 * The time with its offset, which is unambiguous in an hour that daylight saving repeats.
 *
 * @param {number} time
 * @param {Zone} zone
 */
export const exactTime = (time, zone) =>
  `${clockTime(time, zone)} ${zone === 'utc' ? 'UTC' : localOffset(time)}`;

/**
 * Formats a time as the API does.
 *
 * @param {number} time
 */
export const toTimestamp = (time) => `${clockTime(time, 'utc').replace(' ', 'T')}Z`;

/**
 * Parses the spellings that the API accepts. Returns undefined for any other text.
 *
 * @param {string} timestamp
 */
export function fromTimestamp(timestamp) {
  const parts = /^([\d-]+)[T ]([\d:.,]+) ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)$/i.exec(timestamp);
  const [, date, clock, hours = '+00', minutes = '00'] = parts ?? [];
  const time = parts ? Date.parse(`${date}T${clock.replace(',', '.')}${hours}:${minutes}`) : NaN;
  return Number.isNaN(time) ? undefined : Math.ceil(time / 1000) * 1000;
}

/**
 * The part of a time range that is within some bounds.
 *
 * @param {{minimum?: string, maximum?: string} | undefined} bounds
 * @param {number} from
 * @param {number} to
 */
export const narrowed = ({ minimum = '', maximum = '' } = {}, from, to) => ({
  minimum: from > (fromTimestamp(minimum) ?? -Infinity) ? toTimestamp(from) : minimum,
  maximum: to < (fromTimestamp(maximum) ?? Infinity) ? toTimestamp(to) : maximum,
});

const numbers = new Intl.NumberFormat('en');

/** @param {number} number */
export const formatNumber = (number) => numbers.format(number);

/** @param {number} count */
export const eventCount = (count) => `${formatNumber(count)} ${count === 1 ? 'event' : 'events'}`;

/** @param {number} count */
export const groupCount = (count) => `${formatNumber(count)} ${count === 1 ? 'group' : 'groups'}`;
