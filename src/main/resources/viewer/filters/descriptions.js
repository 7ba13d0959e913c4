// Puts each condition of a view's filter into words.

import { DAY, clockTime, exactTime, fromTimestamp, zoneName } from '../common/format.js';
import { byOrTo, onlyListOf, withList } from '../view/conditions.js';
import { ACTIONS, DIMENSIONS, LISTS, LIST_NAMES } from '../view/view.js';

/** @import { Filter } from '../api/operations.js' */
/** @import { Zone } from '../common/format.js' */
/** @import { Dimension, Kind, ListName, View } from '../view/view.js' */

/** @typedef {{label: string, text: string}} Words */
/** @typedef {Words & {without: View}} Condition `without` is the view with the condition removed */
/** @typedef {{zone: Zone, nameOf: (kind: Kind, id: string) => string}} Wording */

/** @param {string} constant such as `SIGN_IN` */
const constantInWords = (constant) =>
  DIMENSIONS[/** @type {Dimension} */ (constant)]?.label ??
  constant.charAt(0) + constant.slice(1).toLowerCase().replace('_', '-');

/** @type {(list: ListName, values: string[], wording: Wording) => Words} */
function listInWords(list, values, { nameOf }) {
  const { label, kind } = LISTS[list];
  if (kind !== 'Constant')
    return { label, text: values.map((id) => nameOf(kind, id)).join(' or ') };
  const leftOut = list === 'actions' ? ACTIONS.filter((action) => !values.includes(action)) : [];
  return leftOut.length === 1
    ? { label: 'Not action', text: constantInWords(leftOut[0]) }
    : { label, text: values.map(constantInWords).join(', ') };
}

/**
 * A range that ends at midnight is described by its last day, which is the day that was picked.
 *
 * @type {(bound: 'minimum' | 'maximum', timestamp: string, wording: Wording) => Words}
 */
function boundInWords(bound, timestamp, { zone }) {
  const label = bound === 'minimum' ? 'From' : 'Before';
  const time = fromTimestamp(timestamp);
  if (time === undefined) return { label, text: timestamp };
  if (bound === 'minimum' || !clockTime(time, zone).endsWith(' 00:00:00')) {
    return { label, text: exactTime(time, zone) };
  }
  const lastDay = clockTime(time - DAY / 2, zone).slice(0, -9);
  return { label: 'To', text: `the end of ${lastDay} ${zoneName(zone)}` };
}

/** @type {(failed: boolean) => Words} */
const outcomeInWords = (failed) => ({ label: 'Outcome', text: failed ? 'Failed' : 'Not failed' });

/** @type {(filters: Filter[], wording: Wording) => Words} */
function anyOfInWords(filters, wording) {
  const person = filters[0]?.actorIds?.[0];
  if (person && JSON.stringify(filters) === JSON.stringify(byOrTo(person))) {
    return { label: 'By or to', text: wording.nameOf('User', person) };
  }
  const texts = filters.map((filter) => `(${filterInWords(filter, wording)})`);
  return { label: 'Any of', text: texts.join(', ') || 'nothing' };
}

/** @type {(filter: Filter, wording: Wording) => Words} */
function noneOfInWords(filter, wording) {
  if (onlyListOf(filter) === 'without') {
    return { label: 'Has', text: (filter.without ?? []).map(constantInWords).join(' or ') };
  }
  return Object.keys(filter).length === 1 && filter.noneOf?.length === 1
    ? { label: 'Also', text: filterInWords(filter.noneOf[0], wording) }
    : { label: 'Left out', text: filterInWords(filter, wording) };
}

/** @type {(filter: Filter, wording: Wording) => string} */
function filterInWords(filter, wording) {
  const { search, failed, timestamp, anyOf, noneOf = [] } = filter;
  const parts = [
    search && { label: 'Text', text: search },
    ...LIST_NAMES.map((list) => filter[list] && listInWords(list, filter[list], wording)),
    failed !== undefined && outcomeInWords(failed),
    timestamp?.minimum && boundInWords('minimum', timestamp.minimum, wording),
    timestamp?.maximum && boundInWords('maximum', timestamp.maximum, wording),
    anyOf && anyOfInWords(anyOf, wording),
    ...noneOf.map((nested) => ({ label: 'Not', text: `(${filterInWords(nested, wording)})` })),
  ];
  const texts = parts.flatMap((part) => (part ? `${part.label.toLowerCase()} ${part.text}` : []));
  return texts.join(', ') || 'any event';
}

/** @type {(view: View, list: ListName, wording: Wording) => Condition[]} */
function describeList(view, list, wording) {
  const values = view.lists[list] ?? [];
  const isOneChip = LISTS[list].kind === 'Constant' && values.length > 0;
  return (isOneChip ? [values] : values.map((value) => [value])).map((some) => ({
    ...listInWords(list, some, wording),
    without: withList(
      view,
      list,
      values.filter((value) => !some.includes(value)),
    ),
  }));
}

/**
 * Each value of a list that is left out can be taken back by itself.
 *
 * @type {(view: View, index: number, wording: Wording) => Condition[]}
 */
function describeLeftOut(view, index, wording) {
  const filter = view.noneOf[index];
  /** @param {Filter[]} rest */
  const leaving = (...rest) => ({ ...view, noneOf: view.noneOf.toSpliced(index, 1, ...rest) });
  const list = onlyListOf(filter);
  const values = list && LISTS[list].kind !== 'Constant' ? (filter[list] ?? []) : [];
  if (!list || values.length === 0)
    return [{ ...noneOfInWords(filter, wording), without: leaving() }];
  return values.map((value, i) => ({
    label: `Not ${LISTS[list].label.toLowerCase()}`,
    text: listInWords(list, [value], wording).text,
    without: values.length === 1 ? leaving() : leaving({ [list]: values.toSpliced(i, 1) }),
  }));
}

/** @type {(view: View, nameOf: Wording['nameOf']) => Condition[]} */
export function describeFilter(view, nameOf) {
  const wording = { zone: view.zone, nameOf };
  /** @type {(words: Words | false | '' | null, unset: Partial<View>) => Condition[]} */
  const ifSet = (words, unset) => (words ? [{ ...words, without: { ...view, ...unset } }] : []);
  const { search, failed, anyOf, minimum, maximum, indexedOnly } = view;
  return [
    ...ifSet(search && { label: 'Text', text: search }, { search: '' }),
    ...ifSet(anyOf && anyOfInWords(anyOf, wording), { anyOf: null }),
    ...LIST_NAMES.flatMap((list) => describeList(view, list, wording)),
    ...view.noneOf.flatMap((_, index) => describeLeftOut(view, index, wording)),
    ...ifSet(failed && outcomeInWords(failed === 'true'), { failed: '' }),
    ...ifSet(minimum && boundInWords('minimum', minimum, wording), { minimum: '' }),
    ...ifSet(maximum && boundInWords('maximum', maximum, wording), { maximum: '' }),
    ...ifSet(indexedOnly && { label: 'Only', text: 'What is indexed' }, { indexedOnly: false }),
  ];
}
