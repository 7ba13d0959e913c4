import { detailOf, nameOf, typeAsEntity } from '../common/directory.js';
import { formatNumber } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { html } from '../common/react.js';
import { currentView, navigate } from '../view/navigation.js';
import { withList, withValue } from '../view/view.js';

/** @import { Entity } from '../api/operations.js' */
/** @import { ListName } from '../view/view.js' */
/** @import { Totals } from './counts.js' */

/** @param {{list: ListName, entity: Entity}} props */
const LeaveOut = ({ list, entity }) => html`
  <button
    type="button"
    className="quiet exclude"
    title=${`Leave out ${nameOf(entity)}`}
    aria-label=${`Leave out ${nameOf(entity)}`}
    onClick=${() => navigate(withValue(currentView(), list, entity.id))}
  >
    <${Icon} name="minus" />
  </button>
`;

/**
 * @param {object} props
 * @param {string} props.title
 * @param {{entity: Entity, count: number}[]} props.groups largest first
 * @param {ListName} props.list the filter that keeps only one of them
 * @param {ListName} [props.exclusion] the filter that leaves one out
 */
const TopList = ({ title, groups, list, exclusion }) => html`
  <div className="top-list">
    <h3>${title}</h3>
    ${groups.length === 0 && html`<p className="muted">None</p>`}
    <ol aria-label=${title}>
      ${groups.map(
        ({ entity, count }) => html`
          <li key=${entity.id}>
            <button
              type="button"
              className="group"
              title=${`Show only ${nameOf(entity)} ${detailOf(entity)}`}
              style=${{ '--share': `${(100 * count) / groups[0].count}%` }}
              onClick=${() => navigate(withList(currentView(), list, [entity.id]))}
            >
              <bdi>${nameOf(entity)}</bdi> <span>${formatNumber(count)}</span>
            </button>
            ${exclusion && html`<${LeaveOut} list=${exclusion} entity=${entity} />`}
          </li>
        `,
      )}
    </ol>
  </div>
`;

/** @param {{totals: Totals}} props */
export const TopLists = ({ totals: { byActor, byEventType, byDataset } }) => html`
  <div className="top-lists">
    <${TopList}
      title="Top actors"
      groups=${byActor.map(({ actor, count }) => ({ entity: actor, count }))}
      list="actorIds"
      exclusion="excludeActorIds"
    />
    <${TopList}
      title="Top event types"
      groups=${byEventType.map(({ type, count }) => ({ entity: typeAsEntity(type), count }))}
      list="eventTypes"
      exclusion="excludeEventTypes"
    />
    <${TopList}
      title="Top datasets"
      groups=${byDataset.map(({ dataset, count }) => ({ entity: dataset, count }))}
      list="datasetIds"
    />
  </div>
`;
