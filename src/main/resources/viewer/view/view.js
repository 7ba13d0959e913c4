// What is on the screen, as a value. url.js writes it as a URL.

/** @import { Filter, GroupOrder, Interval } from '../api/operations.js' */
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
  inProjectIds: { label: 'Project', kind: 'Project' },
  projectIds: { label: 'Named project', kind: 'Project' },
  sourceIds: { label: 'Source', kind: 'Source' },
  streamIds: { label: 'Stream', kind: 'Stream' },
  tenantIds: { label: 'Tenant', kind: 'Tenant' },
  findings: { label: 'Finding', kind: 'Constant' },
  without: { label: 'Without', kind: 'Constant' },
});

export const FINDINGS = ['CHANGED', 'REMOVED'];

export const ACTIONS = ['SIGN_IN', 'CREATE', 'READ', 'EXPORT', 'UPDATE', 'DELETE', 'OTHER'];

/**
 * What a breakdown can group by: its heading, the name of the group that has no value, its key in
 * the API's groups, and the list that selects a value.
 */
export const DIMENSIONS = /** @type {const} */ ({
  ACTOR: { label: 'Actor', none: 'No actor', field: 'actor', list: 'actorIds' },
  USER: { label: 'User acted upon', none: 'No user acted upon', field: 'user', list: 'userIds' },
  DATASET: { label: 'Dataset', none: 'No dataset', field: 'dataset', list: 'datasetIds' },
  PROJECT: { label: 'Project', none: 'No project named', field: 'project', list: 'projectIds' },
  EVENT_TYPE: { label: 'Event type', none: 'No type', field: 'type', list: 'eventTypes' },
});

/** @type {Interval[]} */
export const INTERVALS = ['MINUTE', 'HOUR', 'DAY', 'WEEK', 'MONTH'];

/** @type {Record<GroupOrder, string>} */
export const ORDERS = {
  MOST_EVENTS: 'Most events',
  FEWEST_EVENTS: 'Fewest events',
  MOST_RECENT: 'Last event, newest first',
  LEAST_RECENT: 'Last event, oldest first',
  CHRONOLOGICAL: 'Time, oldest first',
};

/** @typedef {keyof typeof LISTS} ListName */
/** @typedef {(typeof LISTS)[ListName]['kind']} Kind */
/** @typedef {keyof typeof DIMENSIONS} Dimension */
/** @typedef {Dimension | Interval} GroupKey */

/**
 * @typedef {object} View an empty string is a value that is not set
 * @property {string} search
 * @property {string} minimum as written, since only the API can say whether it is valid
 * @property {string} maximum
 * @property {Partial<Record<ListName, string[]>>} lists
 * @property {string} failed `true` for only refused attempts, `false` for none
 * @property {Filter[] | null} anyOf
 * @property {Filter[]} noneOf
 * @property {boolean} indexedOnly
 * @property {GroupKey[]} by what the breakdown groups by. With none, the events are listed.
 * @property {GroupOrder} order of the breakdown
 * @property {Zone} zone
 * @property {boolean} live never together with a maximum, `indexedOnly` or a list of findings
 * @property {string} pausedMaximum the maximum that comes back when Live is turned off
 * @property {string} event the id of the event that is open
 * @property {string} eventTime its timestamp, without which the API cannot find every event
 */

export const LIST_NAMES = /** @type {ListName[]} */ (Object.keys(LISTS));

export const NO_FILTER = {
  search: '',
  minimum: '',
  maximum: '',
  pausedMaximum: '',
  lists: {},
  failed: '',
  anyOf: null,
  noneOf: [],
  indexedOnly: false,
};
export const NO_EVENT = { event: '', eventTime: '' };

/** @type {Pick<View, 'by' | 'order'>} */
export const NO_BREAKDOWN = { by: [], order: 'MOST_EVENTS' };

/**
 * Such a view cannot be live, since a new event has no finding.
 *
 * @param {Pick<View, 'lists'>} view
 */
export const asksForFindings = ({ lists }) => Boolean(lists.findings?.length);

/**
 * @param {GroupKey} key
 * @returns {key is Dimension}
 */
export const isDimension = (key) => Object.hasOwn(DIMENSIONS, key);

/** @type {(key: GroupKey) => key is Interval} */
export const isInterval = (key) => !isDimension(key);

/**
 * The orders that suit a breakdown. Only one that has an interval can be in the order of time.
 *
 * @param {GroupKey[]} by
 */
export const ordersFor = (by) =>
  /** @type {GroupOrder[]} */ (Object.keys(ORDERS)).filter(
    (order) => order !== 'CHRONOLOGICAL' || by.some(isInterval),
  );

/**
 * @param {View} view
 * @returns {Filter}
 */
export const toNestedFilters = ({ anyOf, noneOf }) => ({
  ...(anyOf && { anyOf }),
  ...(noneOf.length > 0 && { noneOf }),
});

/**
 * @param {View} view
 * @returns {Filter}
 */
export function toFilter(view) {
  const { search, minimum, maximum, lists, failed, indexedOnly } = view;
  return {
    ...(search && { search }),
    // To the API, an empty list matches nothing.
    ...Object.fromEntries(Object.entries(lists).filter(([, values]) => values.length > 0)),
    ...(failed && { failed: failed === 'true' }),
    ...toNestedFilters(view),
    ...(indexedOnly && { indexedOnly }),
    ...((minimum || maximum) && {
      timestamp: { minimum: minimum || undefined, maximum: maximum || undefined },
    }),
  };
}

/**
 * The view's breakdown, as the arguments of the API's `groups`.
 *
 * @param {Pick<View, 'by' | 'order'>} view
 */
export const toGrouping = ({ by, order }) => ({
  by: by.filter(isDimension),
  interval: by.find(isInterval),
  order,
});
