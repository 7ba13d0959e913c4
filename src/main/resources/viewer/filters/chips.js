import { catalogue, oneEntity } from '../api/operations.js';
import { detailOf, nameOf } from '../common/directory.js';
import { exactTime, fromTimestamp } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { html, useCallback } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { navigate, useView } from '../view/navigation.js';
import { ACTIONS, LISTS, LIST_NAMES, NO_FILTER, filterQuery, withList } from '../view/view.js';

/** @import { ListName, View } from '../view/view.js' */

/** @param {{label: string, text: string, title?: string, without: View}} props */
const Chip = ({ label, text, title = text, without }) => html`
  <li className="chip" title=${title}>
    <span>${label}</span> <bdi>${text}</bdi>
    <button
      type="button"
      className="quiet"
      aria-label=${`Remove filter: ${label} ${text}`}
      onClick=${() => navigate(without)}
    >
      <${Icon} name="close" />
    </button>
  </li>
`;

/**
 * Shows the id until the name is known, and if it cannot be found.
 *
 * @param {{list: ListName, id: string}} props
 */
function ListChip({ list, id }) {
  const view = useView();
  const { client } = useSession();
  const directory = useDirectory();
  const { label, kind } = LISTS[list];
  const entity = directory.all(kind).get(id);

  const lookUp = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      if (kind === 'EventType') {
        directory.learnEventTypes((await client.query(catalogue, signal)).auditEventTypes);
      } else if (kind === 'User' || kind === 'Dataset' || kind === 'Project' || kind === 'Source') {
        directory.learn(kind, [(await client.longQuery(oneEntity(kind, id), signal)).data.entity]);
      }
    },
    [client, directory, kind, id],
  );
  useAnswer(entity ? null : lookUp);

  const others = view.lists[list]?.filter((value) => value !== id) ?? [];
  return html`
    <${Chip}
      label=${label}
      text=${entity ? nameOf(entity) : id}
      title=${`${entity ? detailOf(entity) : ''} ${id}`}
      without=${withList(view, list, others)}
    />
  `;
}

/** @param {string} constant such as `SIGN_IN` */
const inWords = (constant) => constant[0] + constant.slice(1).toLowerCase().replace('_', '-');

/**
 * One chip for all the categories, or all the actions.
 *
 * @param {{list: ListName, values: string[]}} props
 */
function ConstantsChip({ list, values }) {
  const leftOut = list === 'actions' ? ACTIONS.filter((action) => !values.includes(action)) : [];
  const [label, shown] =
    leftOut.length === 1 ? ['Not action', leftOut] : [LISTS[list].label, values];
  const without = withList(useView(), list, []);
  return html`<${Chip} label=${label} text=${shown.map(inWords).join(', ')} without=${without} />`;
}

/** Every condition of the filter. */
export function Chips() {
  const view = useView();
  if (!filterQuery(view)) return null;

  /** @type {(bound: 'minimum' | 'maximum', label: string) => unknown} */
  function timeChip(bound, label) {
    const time = fromTimestamp(view[bound]);
    const text = time === undefined ? view[bound] : exactTime(time, view.zone);
    return (
      text && html`<${Chip} label=${label} text=${text} without=${{ ...view, [bound]: '' }} />`
    );
  }

  const searchChip = html`
    <${Chip} label="Text" text=${view.search} without=${{ ...view, search: '' }} />
  `;
  const listChips = LIST_NAMES.flatMap((list) => {
    const values = view.lists[list] ?? [];
    return LISTS[list].kind === 'Constant' && values.length > 0
      ? [html`<${ConstantsChip} key=${list} list=${list} values=${values} />`]
      : values.map((id) => html`<${ListChip} key=${list + id} list=${list} id=${id} />`);
  });
  const outcome = view.failed === 'true' ? 'Failed' : 'Not failed';
  const outcomeChip = html`
    <${Chip} label="Outcome" text=${outcome} without=${{ ...view, failed: '' }} />
  `;
  const indexedChip = html`
    <${Chip} label="Only" text="What is indexed" without=${{ ...view, indexedOnly: false }} />
  `;
  const clear = () => navigate({ ...view, ...NO_FILTER });
  return html`
    <ul className="chips" aria-label="Active filters">
      ${view.search && searchChip} ${listChips} ${view.failed && outcomeChip}
      ${timeChip('minimum', 'From')} ${timeChip('maximum', 'Before')} ${view.indexedOnly && indexedChip}
      <li><button type="button" className="quiet" onClick=${clear}>Clear all</button></li>
    </ul>
  `;
}
