// Writes a view as a URL's query, with the parameter names of the exports, and reads it back.

import {
  ACTIONS,
  DIMENSIONS,
  FINDINGS,
  INTERVALS,
  LISTS,
  LIST_NAMES,
  NO_BREAKDOWN,
  ORDERS,
  asksForFindings,
  isDimension,
  isInterval,
  ordersFor,
  toNestedFilters,
} from './view.js';

/** @import { Filter, GroupOrder } from '../api/operations.js' */
/** @import { GroupKey, ListName, View } from './view.js' */

/** @type {Partial<Record<ListName, string[]>>} The lists that take only these values. */
const CONSTANTS = {
  categories: ['AUTHENTICATION', 'USERS', 'PROJECTS', 'DATASETS', 'MODELS', 'OTHER'],
  actions: ACTIONS,
  findings: FINDINGS,
  without: [...Object.keys(DIMENSIONS), 'SOURCE', 'STREAM', 'CATEGORY', 'ACTION'],
};

const MOST_GROUP_KEYS = 2;

/** An offset's plus sign that was not encoded, and so arrived as a space. */
const LOST_PLUS = /(?<=\d:\d\d(?:[.,]\d+)?) (?=\d\d(?::?\d\d)?$)/;

/** @param {string[]} constants */
const oneOf = (constants) => new RegExp(`^(${constants.join('|')})$`, 'i');

/**
 * Gives every list of a filter the form of an array, which GraphQL does not demand. The API checks
 * the rest.
 *
 * @param {unknown} json
 * @returns {Filter}
 */
function withArrays(json) {
  if (json?.constructor !== Object) throw new TypeError('A filter must be an object');
  const fields = Object.entries(json).filter(([, value]) => value !== null);
  return Object.fromEntries(
    fields.map(([name, value]) => {
      if (name === 'anyOf' || name === 'noneOf') return [name, [value].flat().map(withArrays)];
      return [name, Object.hasOwn(LISTS, name) ? [value].flat().map(String) : value];
    }),
  );
}

/**
 * @param {string} json
 * @returns {Filter | undefined} undefined unless the JSON has only `anyOf` and `noneOf`
 */
function parseNestedFilters(json) {
  try {
    const { anyOf, noneOf, ...others } = withArrays(JSON.parse(json));
    return Object.keys(others).length === 0 ? { anyOf, noneOf } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} query
 * @returns {{view: View, ignored: string[]}} and the names of the parameters that have no effect
 */
export function parseView(query) {
  // An unencoded comma separates a list's values. The chips show how the list was read.
  const repeated = query.replace(/(?<=^\??|&)(\w+)=([^&]*)/g, (pair, name, values) =>
    name === 'by' || Object.hasOwn(LISTS, name)
      ? `${name}=${values.replaceAll(',', `&${name}=`)}`
      : pair,
  );
  const unread = [...new URLSearchParams(repeated)]
    .map(([name, value]) => ({ name, value: value.trim() }))
    .filter(({ value }) => value);

  /** @type {(name: string, accepted?: {test: (value: string) => boolean}) => string} */
  const take = (name, accepted = /./s) => {
    const index = unread.findIndex((pair) => pair.name === name && accepted.test(pair.value));
    return index < 0 ? '' : unread.splice(index, 1)[0].value;
  };
  /** @param {string} name */
  const takeTime = (name) => take(name).replace(LOST_PLUS, '+');
  /** @param {ListName} name */
  const takeAll = (name) => {
    const constants = CONSTANTS[name];
    const accepted = constants && oneOf(constants);
    const values = new Set();
    for (let value; (value = take(name, accepted));) {
      if (constants) values.add(value.toUpperCase());
      else values.add(name === 'actorEmails' ? value.replaceAll(' ', '+') : value);
    }
    return [...values];
  };
  /** @param {string} name */
  const takeFlag = (name) => take(name, /^(true|false)$/i).toLowerCase();

  const maximum = takeTime('maximum');
  const indexedOnly = takeFlag('indexedOnly') === 'true';
  const lists = Object.fromEntries(LIST_NAMES.map((name) => [name, takeAll(name)]));
  const live =
    !maximum && !indexedOnly && !asksForFindings({ lists }) && takeFlag('live') === 'true';
  const nested = parseNestedFilters(
    take('filter', { test: (json) => Boolean(parseNestedFilters(json)) }),
  );

  // The keys are taken in the order of the link, which is that of the breakdown's columns.
  /** @type {GroupKey[]} */
  const by = [];
  for (const { name } of unread.filter((pair) => /^(by|interval)$/.test(pair.name))) {
    const choices = name === 'by' ? Object.keys(DIMENSIONS) : INTERVALS;
    if (by.length === MOST_GROUP_KEYS || (name === 'interval' && by.some(isInterval))) continue;
    const key = /** @type {GroupKey | ''} */ (take(name, oneOf(choices)).toUpperCase());
    if (key && !by.includes(key)) by.push(key);
  }
  const order = take(
    'order',
    oneOf(by.length > 0 ? ordersFor(by) : ['NEWEST_FIRST']),
  ).toUpperCase();

  const view = /** @satisfies {View} */ ({
    search: take('search'),
    minimum: takeTime('minimum'),
    maximum,
    lists,
    failed: takeFlag('failed'),
    anyOf: nested?.anyOf ?? null,
    noneOf: nested?.noneOf ?? [],
    indexedOnly,
    by,
    order: /** @type {GroupOrder} */ (order in ORDERS ? order : NO_BREAKDOWN.order),
    zone: take('zone', /^(utc|local)$/i).toLowerCase() === 'local' ? 'local' : 'utc',
    live,
    pausedMaximum: live ? takeTime('pausedMaximum') : '',
    event: take('event'),
    eventTime: takeTime('eventTime'),
  });
  return { view, ignored: [...new Set(unread.map(({ name }) => name))] };
}

/** @param {string[][]} pairs */
function toQuery(pairs) {
  const set = pairs.filter(([, value]) => value);
  return set.length === 0 ? '' : new URLSearchParams(set).toString().replaceAll('%3A', ':');
}

/**
 * The filter alone, as an export takes it.
 *
 * @param {View} view
 */
export function filterQuery(view) {
  const { search, minimum, maximum, lists, failed, indexedOnly } = view;
  const nested = JSON.stringify(toNestedFilters(view));
  return toQuery([
    ['search', search.trim()],
    ...LIST_NAMES.flatMap((name) => lists[name]?.map((value) => [name, value]) ?? []),
    ['failed', failed],
    ['filter', nested === '{}' ? '' : nested],
    ['minimum', minimum],
    ['maximum', maximum],
    ['indexedOnly', indexedOnly ? 'true' : ''],
  ]);
}

/**
 * The breakdown alone, as the export of groups takes it.
 *
 * @param {View} view
 */
export const breakdownQuery = ({ by, order }) =>
  toQuery([
    ...by.map((key) => [isDimension(key) ? 'by' : 'interval', key]),
    ['order', by.length > 0 && order !== NO_BREAKDOWN.order ? order : ''],
  ]);

/** @param {View} view */
export function viewUrl(view) {
  const isLive = view.live && !view.maximum && !view.indexedOnly && !asksForFindings(view);
  const rest = toQuery([
    ['zone', view.zone === 'local' ? 'local' : ''],
    ['live', isLive ? 'true' : ''],
    ['pausedMaximum', isLive ? view.pausedMaximum : ''],
    ['event', view.event],
    ['eventTime', view.eventTime],
  ]);
  const query = [filterQuery(view), breakdownQuery(view), rest].filter(Boolean).join('&');
  return location.pathname + (query && `?${query}`);
}
