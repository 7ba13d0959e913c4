// Reads the API's groups, and turns each into a row of the breakdown.

import { groups } from '../api/operations.js';
import { typeAsEntity } from '../common/directory.js';
import { toTimestamp } from '../common/format.js';
import { inKnownZone } from '../summary/counts.js';
import { describeKey } from '../summary/top-lists.js';
import { DIMENSIONS, LISTS, isDimension, toGrouping } from '../view/view.js';

/** @import { Entity, Filter, Group, Interval } from '../api/operations.js' */
/** @import { Session } from '../common/session.js' */
/** @import { Dimension, GroupKey, Kind, View } from '../view/view.js' */

/**
 * @typedef {object} Cell one key of a group
 * @property {string} name
 * @property {Filter} filter selects the events that have this key
 * @property {Kind} [kind] unless the key is a time
 * @property {Entity | null} [entity] null for the events that have no value
 */

/**
 * @typedef {object} GroupRow
 * @property {string} id
 * @property {Cell[]} cells
 * @property {Filter} filter selects the group's events
 * @property {number} count
 * @property {string} firstAt
 * @property {string} lastAt
 */

/**
 * The API gives a start as the zone's clock shows it. The offset tells a repeated hour from the first.
 *
 * @type {(start: string, interval: Interval) => string}
 */
function intervalInWords(start, interval) {
  const [date, time] = start.split('T');
  if (interval === 'MONTH') return date.slice(0, -3);
  if (interval === 'WEEK') return `Week of ${date}`;
  return interval === 'DAY'
    ? date
    : `${date} ${time.slice(0, 5)} ${/[+-].*/.exec(time)?.[0] ?? ''}`.trim();
}

/** @type {(group: Group, dimension: Dimension) => Entity | null} */
function entityOf(group, dimension) {
  const { field } = DIMENSIONS[dimension];
  return field === 'type' ? group.type && typeAsEntity(group.type) : group[field];
}

/** @type {(group: Group, key: GroupKey) => Cell} */
function toCell(group, key) {
  if (isDimension(key)) {
    const entity = entityOf(group, key);
    return { ...describeKey(key, entity), entity, kind: LISTS[DIMENSIONS[key].list].kind };
  }
  const [minimum, maximum] = [group.start, group.end].map((time) => toTimestamp(Date.parse(time)));
  return { name: intervalInWords(group.start, key), filter: { timestamp: { minimum, maximum } } };
}

/** @type {(group: Group, by: GroupKey[]) => GroupRow} */
function toRow(group, by) {
  const cells = by.map((key) => toCell(group, key));
  const without = cells.flatMap((cell) => cell.filter.without ?? []);
  const filter = Object.assign({}, ...cells.map((cell) => cell.filter));
  if (without.length > 0) filter.without = without;
  const { count, firstAt, lastAt } = group;
  return { id: JSON.stringify(filter), cells, filter, count, firstAt, lastAt };
}

/**
 * @param {Pick<Session, 'client' | 'directory'>} session
 * @param {Filter} filter
 * @param {Pick<View, 'by' | 'order' | 'zone'>} view
 * @param {AbortSignal} signal
 */
export async function readGroups({ client, directory }, filter, view, signal) {
  const { data } = await inKnownZone(view.zone, filter, (timeZone) =>
    client.longQuery(groups(filter, { ...toGrouping(view), timeZone }), signal),
  );
  const stats = data.auditEventStats;
  /** @type {Group[]} */
  const nodes = stats.groups.nodes;
  for (const dimension of view.by.filter(isDimension)) {
    const entities = nodes.map((group) => entityOf(group, dimension));
    directory.learn(LISTS[DIMENSIONS[dimension].list].kind, entities);
  }
  return {
    rows: nodes.map((group) => toRow(group, view.by)),
    /** @type {{events: number, lastAt: string | null, groups: number}} */
    counted: { events: stats.count, lastAt: stats.lastAt, groups: stats.groups.totalCount },
  };
}
