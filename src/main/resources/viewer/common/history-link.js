import { html } from '../common/react.js';
import { ViewLink, useView } from '../view/navigation.js';
import { NO_EVENT, NO_FILTER } from '../view/view.js';
import { nameOf } from './directory.js';

/**
 * A name, which leads to all of that entity's events, whatever the filter is now.
 *
 * @param {{list: import('../view/view.js').ListName, entity: import('../api/operations.js').Entity}} props
 */
export function HistoryLink({ list, entity }) {
  const name = nameOf(entity);
  const history = { ...useView(), ...NO_FILTER, ...NO_EVENT, lists: { [list]: [entity.id] } };
  return html`<${ViewLink} to=${history} title=${name}><bdi>${name}</bdi><//>`;
}
