// Every GraphQL operation that the viewer sends.

import { prefixes } from './settings.js';

/** @import { Dimension, ListName } from '../view/view.js' */
/** @import { Operation } from './client.js' */

/**
 * Any of the six kinds. Only `id` is set where the log does not describe it.
 *
 * @typedef {object} Entity
 * @property {string} id
 * @property {string | null} [name]
 * @property {string | null} [title]
 * @property {string | null} [displayName]
 * @property {string | null} [username]
 * @property {string | null} [email]
 * @property {Entity | null} [project]
 */

/** @typedef {{name: string, label: string, failed: boolean, documented: boolean}} EventType */

/**
 * @typedef {object} AuditEvent
 * @property {string} id
 * @property {string} timestamp
 * @property {EventType} type
 * @property {Entity | null} actor
 * @property {Entity | null} actorTenant
 * @property {Entity[]} users
 * @property {Entity[]} datasets
 * @property {Entity[]} projects
 * @property {Entity[]} sources
 * @property {Entity[]} streams
 * @property {Entity[]} tenants
 * @property {Record<string, unknown>} details
 * @property {Finding[]} findings
 */

/** @typedef {'CHANGED' | 'REMOVED'} Finding */

/**
 * @typedef {object} Conditions those of a filter, other than its lists
 * @property {{minimum?: string, maximum?: string}} [timestamp]
 * @property {string} [search]
 * @property {boolean} [failed]
 * @property {Filter[]} [anyOf]
 * @property {Filter[]} [noneOf]
 * @property {boolean} [indexedOnly]
 */
/** @typedef {Conditions & Partial<Record<ListName, string[]>>} Filter */

/**
 * @typedef {object} Group only the keys that were asked for are there
 * @property {Entity | null} actor
 * @property {Entity | null} user
 * @property {Entity | null} dataset
 * @property {Entity | null} project
 * @property {EventType | null} type
 * @property {string} start
 * @property {string} end
 * @property {number} count
 * @property {string} firstAt
 * @property {string} lastAt
 */

/** @typedef {'MOST_EVENTS' | 'FEWEST_EVENTS' | 'MOST_RECENT' | 'LEAST_RECENT' | 'CHRONOLOGICAL'} GroupOrder */
/** @typedef {'MINUTE' | 'HOUR' | 'DAY' | 'WEEK' | 'MONTH'} Interval */
/** @typedef {'User' | 'Dataset' | 'Project' | 'Source'} ListedType */

/** @param {string} plain a field of Query or Subscription */
const fieldName = (plain) =>
  prefixes.rootField ? prefixes.rootField + plain[0].toUpperCase() + plain.slice(1) : plain;

/**
 * Selects a root field so that the result has its plain name, whatever the gateway's namespace.
 *
 * @param {string} plain
 */
const root = (plain) => (prefixes.rootField ? `${plain}: ${fieldName(plain)}` : plain);

/** Links and exports use the platform's ids, even if the gateway gives global ones. */
const ID = 'id: platformId';

const FILTER = `$filter: ${prefixes.type}AuditEventFilter`;

const FIELDS = {
  User: `${ID} displayName username email`,
  Dataset: `${ID} name title project { ${ID} name }`,
  Project: `${ID} name`,
  Source: `${ID} name title project { ${ID} name }`,
};

const TYPE_FIELDS = 'name label failed documented';

const EVENT = `fragment Event on ${prefixes.type}AuditEvent {
  ${ID}
  timestamp
  type { ${TYPE_FIELDS} }
  actor { ${FIELDS.User} }
  actorTenant { ${ID} name }
  users { ${FIELDS.User} }
  datasets { ${FIELDS.Dataset} }
  projects { ${FIELDS.Project} }
  sources { ${FIELDS.Source} }
  streams { ${ID} name title }
  tenants { ${ID} name }
  details
  findings
}`;

export const FIRST_PAGE = 100;

/** @type {(filter: Filter, first?: number, after?: string) => Operation} */
export const eventPage = (filter, first = FIRST_PAGE, after) => ({
  query: `query ViewerEvents(${FILTER}, $first: Int, $after: String) {
  ${root('auditEvents')}(filter: $filter, order: NEWEST_FIRST, first: $first, after: $after) {
    nodes { ...Event }
    pageInfo { hasNextPage endCursor }
  }
}

${EVENT}`,
  variables: { filter, first, after },
});

/** @type {(id: string, timestamp?: string) => Operation} */
export const oneEvent = (id, timestamp) => ({
  query: `query ViewerEvent($id: ID!, $timestamp: DateTime) {
    ${root('auditEvent')}(id: $id, timestamp: $timestamp) { ...Event }
  } ${EVENT}`,
  variables: { id, timestamp },
});

/** @type {(filter: Filter) => Operation} */
export const newEvents = (filter) => ({
  query: `subscription ViewerLive(${FILTER}) {
    ${root('auditEventAdded')}(filter: $filter) { node { ...Event } }
  } ${EVENT}`,
  variables: { filter },
});

/** @type {(order: 'OLDEST_FIRST' | 'NEWEST_FIRST', first: number, filter?: Filter) => Operation} */
export const timestamps = (order, first, filter) => ({
  query: `query ViewerTimestamps($order: ${prefixes.type}AuditEventOrder, $first: Int, ${FILTER}) {
    ${root('auditEvents')}(order: $order, first: $first, filter: $filter) { nodes { timestamp } }
  }`,
  variables: { order, first, filter },
});

const COUNT_VARIABLES = `${FILTER}, $interval: ${prefixes.type}AuditInterval!, $timeZone: String`;
const HISTOGRAM = `histogram: ${fieldName('auditEventStats')}(filter: $filter) {
  overTime(interval: $interval, timeZone: $timeZone) { start end count }
}`;

/**
 * The two fields share one reading of the log, but too many intervals fail only `histogram`.
 *
 * @type {(filter: Filter, interval: Interval, timeZone: string) => Operation}
 */
export const summary = (filter, interval, timeZone) => ({
  query: `query ViewerSummary(${COUNT_VARIABLES}) {
    totals: ${fieldName('auditEventStats')}(filter: $filter) {
      count
      lastAt
      byActor: groups(by: [ACTOR], first: 5) { nodes { entity: actor { ${FIELDS.User} } count } }
      byEventType(first: 5) { type { ${TYPE_FIELDS} } count }
      byDataset(first: 5) { entity: dataset { ${FIELDS.Dataset} } count }
      byUser(first: 5) { entity: user { ${FIELDS.User} } count }
    }
    ${HISTOGRAM}
  }`,
  variables: { filter, interval, timeZone },
});

/** @type {typeof summary} */
export const histogram = (filter, interval, timeZone) => ({
  query: `query ViewerHistogram(${COUNT_VARIABLES}) {
    ${HISTOGRAM}
  }`,
  variables: { filter, interval, timeZone },
});

/** @type {(filter: Filter) => Operation} */
export const countOf = (filter) => ({
  query: `query ViewerCount(${FILTER}) { ${root('auditEventStats')}(filter: $filter) { count lastAt } }`,
  variables: { filter },
});

/** @param {string} minimum */
export const countFrom = (minimum) => countOf({ timestamp: { minimum } });

/** @type {Record<Dimension, string>} */
const GROUP_KEYS = {
  ACTOR: `actor { ${FIELDS.User} }`,
  USER: `user { ${FIELDS.User} }`,
  DATASET: `dataset { ${FIELDS.Dataset} }`,
  PROJECT: `project { ${FIELDS.Project} }`,
  EVENT_TYPE: `type { ${TYPE_FIELDS} }`,
};

/** The most that the API gives. */
const MOST_GROUPS = 10_000;

/**
 * @param {Filter} filter
 * @param {{by: Dimension[], interval?: Interval, order: GroupOrder, timeZone: string}} grouping
 * @returns {Operation}
 */
export function groups(filter, { by, interval, order, timeZone }, first = MOST_GROUPS) {
  const keys = [...by.map((dimension) => GROUP_KEYS[dimension]), interval && 'start end'];
  const split = interval ? `, interval: ${interval}, timeZone: ${JSON.stringify(timeZone)}` : '';
  return {
    query: `query ViewerGroups(${FILTER}) {
  ${root('auditEventStats')}(filter: $filter) {
    count
    lastAt
    groups(by: [${by.join(', ')}]${split}, order: ${order}, first: ${first}) {
      totalCount
      nodes {
        ${keys.filter(Boolean).join('\n        ')}
        count firstAt lastAt
      }
    }
  }
}`,
    variables: { filter },
  };
}

/** @type {(indexedOnly: boolean) => Operation} */
export const eventTypes = (indexedOnly) => ({
  query: `query ViewerEventTypes(${FILTER}) {
    ${root('auditEventStats')}(filter: $filter) { byEventType { type { ${TYPE_FIELDS} } } }
  }`,
  variables: { filter: { indexedOnly } },
});

/** @type {Operation} */
export const catalogue = {
  query: `query ViewerCatalogue { ${root('auditEventTypes')} { ${TYPE_FIELDS} } }`,
};

/** @type {(type: ListedType, first: number, search: string, indexedOnly: boolean) => Operation} */
export const entities = (type, first, search, indexedOnly) => ({
  query: `query ViewerEntities($kind: ${prefixes.type}AuditEntityKind!, $first: Int, $search: String, $indexedOnly: Boolean) {
    ${root('auditEntities')}(kinds: [$kind], first: $first, search: $search, indexedOnly: $indexedOnly) {
      nodes { ... on ${prefixes.entity}${type} { ${FIELDS[type]} } }
      pageInfo { hasNextPage }
    }
  }`,
  variables: { kind: type.toUpperCase(), first, search, indexedOnly },
});

/** @type {(type: ListedType, id: string) => Operation} */
export const oneEntity = (type, id) => ({
  query: `query ViewerEntity($id: ID!) { entity: ${fieldName(`audit${type}`)}(id: $id) { ${FIELDS[type]} } }`,
  variables: { id },
});

/** @type {Operation} */
export const caller = {
  query: `query ViewerCaller { ${root('auditCaller')} { name projectIds personalData } }`,
};

/** @type {Operation} */
export const indexStatus = {
  query: `query ViewerIndex { ${root('auditIndex')} { events completeBefore filling retainedFrom offline } }`,
};
