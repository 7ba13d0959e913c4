// What a row and the dialog both show of an event.

/** What an event acts upon, and the filter that gives each one's history. */
export const TARGETS = /** @type {const} */ ([
  { field: 'users', label: 'Users', list: 'actorIds' },
  { field: 'datasets', label: 'Datasets', list: 'datasetIds' },
  { field: 'sources', label: 'Sources', list: 'sourceIds' },
  { field: 'streams', label: 'Streams', list: 'streamIds' },
]);

/**
 * With escapes for the characters that are invisible, or that would turn the text round.
 *
 * @param {unknown} value
 * @param {number} [indent]
 */
export const toJson = (value, indent) =>
  JSON.stringify(value, null, indent).replace(/\p{Cf}/gu, (character) =>
    character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
