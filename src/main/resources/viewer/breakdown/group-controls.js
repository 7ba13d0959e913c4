import { html } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { DIMENSIONS, INTERVALS, ORDERS, isDimension, isInterval, ordersFor } from '../view/view.js';

/** @import { ChangeEvent, ReactNode } from 'react' */
/** @import { GroupKey, View } from '../view/view.js' */

const KEYS = /** @type {GroupKey[]} */ ([...Object.keys(DIMENSIONS), ...INTERVALS]);

/** @param {GroupKey} key */
export const headingOf = (key) =>
  isDimension(key) ? DIMENSIONS[key].label : key[0] + key.slice(1).toLowerCase();

/** @type {(first: GroupKey, second: GroupKey) => boolean} */
const goTogether = (first, second) => first !== second && [first, second].some(isDimension);

/**
 * @template {string} T
 * @param {object} props
 * @param {string} props.id
 * @param {string} props.label
 * @param {[T, string][]} props.options values and their labels
 * @param {T} props.value
 * @param {(value: T) => View} props.viewWith
 */
function Choice({ id, label, options, value, viewWith }) {
  /** @param {ChangeEvent<HTMLSelectElement>} change */
  const choose = ({ target }) => navigate(viewWith(/** @type {T} */ (target.value)));
  return html`
    <div className="field select">
      <label htmlFor=${id}>${label}</label>
      <select id=${id} value=${value} onChange=${choose}>
        ${options.map(([key, text]) => html`<option key=${key} value=${key}>${text}</option>`)}
      </select>
    </div>
  `;
}

/**
 * Chooses what the breakdown groups by, and its order.
 *
 * @param {{children: ReactNode}} props
 */
export function GroupControls({ children }) {
  const view = useView();
  const [first, second] = view.by;

  /** @type {(one: GroupKey, other?: GroupKey | '') => View} */
  function groupedBy(one, other) {
    const by = other && goTogether(one, other) ? [one, other] : [one];
    if (isInterval(one) && !isInterval(first)) return { ...view, by, order: 'CHRONOLOGICAL' };
    return { ...view, by, order: ordersFor(by).includes(view.order) ? view.order : 'MOST_EVENTS' };
  }

  /** @param {GroupKey[]} keys */
  const optionsFor = (keys) => keys.map((key) => [key, headingOf(key)]);
  return html`
    <div className="group-controls">
      <${Choice}
        id="group-by"
        label="Group by"
        options=${optionsFor(KEYS)}
        value=${first}
        viewWith=${(/** @type {GroupKey} */ key) => groupedBy(key, second)}
      />
      <${Choice}
        id="then-by"
        label="Then by"
        options=${[['', 'Nothing'], ...optionsFor(KEYS.filter((key) => goTogether(first, key)))]}
        value=${second ?? ''}
        viewWith=${(/** @type {GroupKey | ''} */ key) => groupedBy(first, key)}
      />
      <${Choice}
        id="sort-by"
        label="Sort by"
        options=${ordersFor(view.by).map((order) => [order, ORDERS[order]])}
        value=${view.order}
        viewWith=${(/** @type {View['order']} */ order) => ({ ...view, order })}
      />
      ${children}
    </div>
  `;
}
