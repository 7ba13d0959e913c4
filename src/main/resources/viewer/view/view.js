// What is on the screen, as a value and as a URL's query with the export's parameter names.

/** @import { Filter } from '../api/operations.js' */
/** @import { Zone } from '../common/format.js' */

/** The filter's lists: what a chip calls each, and the kind of thing that its values name. */
export const LISTS = /** @type {const} */ ({
  eventTypes: { label: 'Event type', kind: 'EventType' },
  excludeEventTypes: { label: 'Not event type', kind: 'EventType' },
  categories: { label: 'Category', kind: 'Constant' },
  actions: { label: 'Action', kind: 'Constant' },
  actorIds: { label: 'Actor', kind: 'User' },
  excludeActorIds: { label: 'Not actor', kind: 'User' },
  actorEmails: { label: 'Actor email', kind: 'Email' },
  userIds: { label: 'Acted upon', kind: 'User' },
  datasetIds: { label: 'Dataset', kind: 'Dataset' },
  projectIds: { label: 'Project', kind: 'Project' },
  sourceIds: { label: 'Source', kind: 'Source' },
  streamIds: { label: 'Stream', kind: 'Stream' },
  tenantIds: { label: 'Tenant', kind: 'Tenant' },
});

export const ACTIONS = ['SIGN_IN', 'CREATE', 'READ', 'EXPORT', 'UPDATE', 'DELETE', 'OTHER'];
const CATEGORIES = ['AUTHENTICATION', 'USERS', 'PROJECTS', 'DATASETS', 'MODELS', 'OTHER'];

/** @type {Partial<Record<ListName, string[]>>} The lists that take only these values. */
const CONSTANTS = { categories: CATEGORIES, actions: ACTIONS };

/** @typedef {keyof typeof LISTS} ListName */
/** @typedef {(typeof LISTS)[ListName]['kind']} Kind */

/**
 * @typedef {object} View an empty string is a value that is not set
 * @property {string} search
 * @property {string} minimum as written, since only the API can say whether it is valid
 * @property {string} maximum
 * @property {Partial<Record<ListName, string[]>>} lists
 * @property {string} failed `true` for only refused attempts, `false` for none
 * @property {boolean} indexedOnly
 * @property {Zone} zone
 * @property {boolean} live never together with a maximum or `indexedOnly`
 * @property {string} event the id of the event that is open
 * @property {string} eventTime its timestamp, without which the API cannot find every event
 */

export const LIST_NAMES = /** @type {ListName[]} */ (Object.keys(LISTS));

export const NO_FILTER = {
  search: '',
  minimum: '',
  maximum: '',
  lists: {},
  failed: '',
  indexedOnly: false,
};
export const NO_EVENT = { event: '', eventTime: '' };

/** An offset's plus sign that was not encoded, and so arrived as a space. */
const LOST_PLUS = /(?<=\d:\d\d(?:[.,]\d+)?) (?=\d\d(?::?\d\d)?$)/;

/**
 * @param {string} query
 * @returns {{view: View, ignored: string[]}} and the names of the parameters that have no effect
 */
export function parseView(query) {
  // An unencoded comma separates a list's values. The chips show how the list was read.
  const repeated = query.replace(/(?<=^\??|&)(\w+)=([^&]*)/g, (pair, name, values) =>
    Object.hasOwn(LISTS, name) ? `${name}=${values.replaceAll(',', `&${name}=`)}` : pair,
  );
  const unread = [...new URLSearchParams(repeated)]
    .map(([name, value]) => ({ name, value: value.trim() }))
    .filter(({ value }) => value);

  /** @type {(name: string, accepted?: RegExp) => string} */
  const take = (name, accepted = /./s) => {
    const index = unread.findIndex((pair) => pair.name === name && accepted.test(pair.value));
    return index < 0 ? '' : unread.splice(index, 1)[0].value;
  };
  /** @param {string} name */
  const takeTime = (name) => take(name).replace(LOST_PLUS, '+');
  /** @param {ListName} name */
  const takeAll = (name) => {
    const constants = CONSTANTS[name];
    const accepted = constants && new RegExp(`^(${constants.join('|')})$`, 'i');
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
  take('order', /^NEWEST_FIRST$/i);
  const view = /** @satisfies {View} */ ({
    search: take('search'),
    minimum: takeTime('minimum'),
    maximum,
    lists: Object.fromEntries(LIST_NAMES.map((name) => [name, takeAll(name)])),
    failed: takeFlag('failed'),
    indexedOnly,
    zone: take('zone', /^(utc|local)$/i).toLowerCase() === 'local' ? 'local' : 'utc',
    live: !maximum && !indexedOnly && takeFlag('live') === 'true',
    event: take('event'),
    eventTime: takeTime('eventTime'),
  });
  return { view, ignored: [...new Set(unread.map(({ name }) => name))] };
}

/** @param {string[][]} pairs */
const toQuery = (pairs) =>
  new URLSearchParams(pairs.filter(([, value]) => value)).toString().replaceAll('%3A', ':');

/**
 * The filter alone, as an export takes it.
 *
 * @param {View} view
 */
export const filterQuery = ({ search, minimum, maximum, lists, failed, indexedOnly }) =>
  toQuery([
    ['search', search.trim()],
    ...LIST_NAMES.flatMap((name) => lists[name]?.map((value) => [name, value]) ?? []),
    ['failed', failed],
    ['minimum', minimum],
    ['maximum', maximum],
    ['indexedOnly', indexedOnly ? 'true' : ''],
  ]);

/** @param {View} view */
export function viewUrl(view) {
  const rest = toQuery([
    ['zone', view.zone === 'local' ? 'local' : ''],
    ['live', view.live && !view.maximum && !view.indexedOnly ? 'true' : ''],
    ['event', view.event],
    ['eventTime', view.eventTime],
  ]);
  const query = [filterQuery(view), rest].filter(Boolean).join('&');
  return location.pathname + (query && `?${query}`);
}

/**
 * @param {View} view
 * @returns {Filter}
 */
export const toFilter = ({ search, minimum, maximum, lists, failed, indexedOnly }) => ({
  ...(search && { search }),
  // To the API, an empty list matches nothing.
  ...Object.fromEntries(Object.entries(lists).filter(([, values]) => values.length > 0)),
  ...(failed && { failed: failed === 'true' }),
  ...(indexedOnly && { indexedOnly }),
  ...((minimum || maximum) && {
    timestamp: { minimum: minimum || undefined, maximum: maximum || undefined },
  }),
});

/** @type {(view: View, name: ListName, values: string[]) => View} */
export const withList = (view, name, values) => ({
  ...view,
  lists: { ...view.lists, [name]: [...new Set(values)] },
});

/** @type {(view: View, name: ListName, value: string) => View} */
export const withValue = (view, name, value) =>
  withList(view, name, [...(view.lists[name] ?? []), value]);
