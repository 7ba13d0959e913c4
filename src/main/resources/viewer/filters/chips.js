import { catalogue, oneEntity } from '../api/operations.js';
import { detailOf, nameOf } from '../common/directory.js';
import { Icon } from '../common/icon.js';
import { html, useCallback } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { navigate, useView } from '../view/navigation.js';
import { NO_FILTER } from '../view/view.js';
import { describeFilter } from './descriptions.js';

/** @import { Kind } from '../view/view.js' */
/** @import { Condition } from './descriptions.js' */

/** @param {Condition & {title: string}} props */
const Chip = ({ label, text, title, without }) => html`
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
 * Draws nothing. It asks the gateway for a name, and tells the directory.
 *
 * @param {{kind: Kind, id: string}} props
 */
function NameLookUp({ kind, id }) {
  const { client, directory } = useSession();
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
  useAnswer(lookUp);
  return null;
}

/** Every condition of the filter. An id is shown until its name is known, and if it has none. */
export function Chips() {
  const view = useView();
  const directory = useDirectory();

  const lookUps = new Map();
  const conditions = describeFilter(view, (kind, id) => {
    const [entity, key] = [directory.all(kind).get(id), `${kind} ${id}`];
    if (!entity) lookUps.set(key, html`<${NameLookUp} key=${key} kind=${kind} id=${id} />`);
    return entity ? directory.distinctNameOf(kind, entity) : id;
  });
  if (conditions.length === 0) return null;
  const inFull = describeFilter(view, (kind, id) => {
    const entity = directory.all(kind).get(id);
    return entity ? `${nameOf(entity)} ${detailOf(entity)} ${id}` : id;
  });

  const clear = () => navigate({ ...view, ...NO_FILTER });
  return html`
    <ul className="chips" aria-label="Active filters">
      ${conditions.map(
        (condition, i) => html`<${Chip} key=${i} ...${condition} title=${inFull[i].text} />`,
      )}
      <li><button type="button" className="quiet" onClick=${clear}>Clear all</button></li>
      ${[...lookUps.values()]}
    </ul>
  `;
}
