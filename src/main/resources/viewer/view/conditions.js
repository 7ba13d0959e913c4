// Adds conditions to a view's filter.

import { narrowed } from '../common/format.js';
import { LIST_NAMES, NO_BREAKDOWN, NO_EVENT, NO_FILTER } from './view.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { ListName, View } from './view.js' */

/** @type {Partial<Record<ListName, ListName>>} */
const EXCLUSIONS = { actorIds: 'excludeActorIds', eventTypes: 'excludeEventTypes' };

/** @type {(view: View, name: ListName, values: string[]) => View} */
export const withList = (view, name, values) => ({
  ...view,
  lists: { ...view.lists, [name]: [...new Set(values)] },
});

/** @type {(view: View, name: ListName, ...values: string[]) => View} */
export const withValues = (view, name, ...values) =>
  withList(view, name, [...(view.lists[name] ?? []), ...values]);

/**
 * The name of the filter's list, if that list is its only condition.
 *
 * @param {Filter} filter
 */
export const onlyListOf = (filter) =>
  Object.keys(filter).length === 1 ? LIST_NAMES.find((name) => name in filter) : undefined;

/**
 * Keeps exactly the view's events that are in one group.
 *
 * @param {View} view
 * @param {Filter} group has one value for each of its keys, and may have a whole time range
 * @returns {View}
 */
export function narrowedTo(view, group) {
  const { minimum, maximum } = group.timestamp ?? {};
  let result =
    minimum && maximum
      ? { ...view, ...narrowed(view, Date.parse(minimum), Date.parse(maximum)) }
      : view;
  for (const name of LIST_NAMES) {
    const [values, listed] = [group[name], view.lists[name] ?? []];
    if (!values) continue;
    if (name === 'without') {
      result = withValues(result, name, ...values);
    } else if (listed.length === 0 || listed.includes(values[0])) {
      result = withList(result, name, values);
    } else {
      // The events name a listed value and this one too. A list means "or", so "and" takes two nots.
      result = { ...result, noneOf: [...result.noneOf, { noneOf: [{ [name]: values }] }] };
    }
  }
  return result;
}

/**
 * Leaves a group's events out. Values of one kind share a list, since the API limits nested filters.
 *
 * @type {(view: View, group: Filter) => View}
 */
export function leavingOut(view, group) {
  const name = onlyListOf(group);
  if (!name || name === 'without') return { ...view, noneOf: [...view.noneOf, group] };
  const values = group[name] ?? [];
  if (EXCLUSIONS[name]) return withValues(view, EXCLUSIONS[name], ...values);
  const shared = view.noneOf.find((filter) => onlyListOf(filter) === name);
  const others = view.noneOf.filter((filter) => filter !== shared);
  return { ...view, noneOf: [...others, { [name]: [...(shared?.[name] ?? []), ...values] }] };
}

/** @type {(id: string) => Filter[]} */
export const byOrTo = (id) => [{ actorIds: [id] }, { userIds: [id] }];

/** @typedef {ListName | 'person'} HistoryKind a person's history is what they did, and what was done to them */

/**
 * All the events of one entity, whatever the filter is now.
 *
 * @type {(view: View, kind: HistoryKind, id: string) => View}
 */
export const historyOf = (view, kind, id) => ({
  ...view,
  ...NO_FILTER,
  ...NO_EVENT,
  ...NO_BREAKDOWN,
  ...(kind === 'person' ? { anyOf: byOrTo(id) } : { lists: { [kind]: [id] } }),
});
