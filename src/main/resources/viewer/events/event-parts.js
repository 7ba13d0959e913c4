// What a row and the dialog both show of an event.

import { nameOf } from '../common/directory.js';
import { Icon } from '../common/icon.js';
import { html } from '../common/react.js';
import { historyOf } from '../view/conditions.js';
import { ViewLink, useView } from '../view/navigation.js';

/** @import { Entity, EventType, Finding } from '../api/operations.js' */
/** @import { HistoryKind } from '../view/conditions.js' */

/** @typedef {{list: HistoryKind, entity: Entity}} Named */

/** The reason for opening a dialog that Back closes. */
export const OPENED_FROM_TABLE = 'opened';

/** What an event acts upon, and the filter that gives each one's history. */
export const TARGETS = /** @type {const} */ ([
  { field: 'users', label: 'Users', list: 'person' },
  { field: 'datasets', label: 'Datasets', list: 'datasetIds' },
  { field: 'sources', label: 'Sources', list: 'sourceIds' },
  { field: 'streams', label: 'Streams', list: 'streamIds' },
]);

/**
 * JSON, with escapes for invisible characters and for those that reverse the text's direction.
 *
 * @param {unknown} value
 * @param {number} [indent]
 */
export const toJson = (value, indent) =>
  JSON.stringify(value, null, indent).replace(/\p{Cf}/gu, (character) =>
    character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );

/**
 * A failure has a sign and bold type too, since colour alone does not reach everyone.
 *
 * @param {{type: EventType}} props
 */
export const TypeLabel = ({ type: { name, label, failed } }) => html`
  <span className=${failed ? 'type-label failed' : 'type-label'} title=${name}>
    ${failed && html`<span role="img" aria-label="Failed"><${Icon} name="alert" /></span>`}
    <bdi>${label}</bdi>
  </span>
`;

/** @type {Record<Finding, {label: string, meaning: string}>} */
export const FINDING_WORDS = {
  CHANGED: {
    label: 'Changed',
    meaning: 'The platform now lists other content for this event. This is the first version.',
  },
  REMOVED: {
    label: 'Removed',
    meaning: 'The platform no longer lists this event, though it lists older ones.',
  },
};

/** @param {{finding: Finding}} props */
export const FindingMark = ({ finding }) => html`
  <span className="finding" title=${FINDING_WORDS[finding].meaning}>${FINDING_WORDS[finding].label}</span>
`;

/**
 * A name, which leads to all of that entity's events, whatever the filter is now.
 *
 * @param {Named & {text?: string}} props
 */
export function HistoryLink({ list, entity, text = nameOf(entity) }) {
  const history = historyOf(useView(), list, entity.id);
  return html`<${ViewLink} to=${history} title=${text}><bdi>${text}</bdi><//>`;
}
