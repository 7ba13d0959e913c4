import { entities, eventTypes } from '../api/operations.js';
import { detailOf, nameOf } from '../common/directory.js';
import { useCallback } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';

/** @import { Entity } from '../api/operations.js' */

/** @typedef {'EventType' | 'User' | 'Dataset' | 'Project'} PickerKind */

/** The most that the API gives at once. */
const WHOLE_LIST = 1000;
const TYPING_PAUSE = 200;

/**
 * Folds text much as the API's search does.
 *
 * @param {string} text
 */
const fold = (text) =>
  text
    .normalize('NFKD')
    .replace(/[\p{M}\p{Cf}"“”]/gu, '')
    .replace(/[‘’]/g, "'")
    .replace(/[\s_]+/g, ' ')
    .trim()
    .toLowerCase();

/** @type {(known: Entity[], text: string) => Entity[]} */
function matching(known, text) {
  if (!text) return known;
  const words = fold(text).split(' ');
  return known.filter((entity) => {
    const names = fold([nameOf(entity), detailOf(entity), entity.username].join(' '));
    return entity.id === text.trim() || words.every((word) => names.includes(word));
  });
}

const { compare } = new Intl.Collator('en', { numeric: true });

/**
 * What completes the text. With no index a list costs a reading of the whole log, so it is asked
 * for once, and searched here. If it fails, the names that have been seen are still offered.
 *
 * @param {PickerKind} kind
 * @param {string} text
 * @param {boolean} isWanted
 */
export function useSuggestions(kind, text, isWanted) {
  const { client } = useSession();
  const directory = useDirectory();

  const fetchNames = useCallback(
    async (/** @type {AbortSignal} */ signal, search = '') => {
      if (kind === 'EventType') {
        directory.learnEventTypes(
          (await client.longQuery(eventTypes, signal)).auditEventStats.byEventType,
        );
        return { isWhole: true };
      }
      const { auditEntities } = await client.longQuery(entities(kind, WHOLE_LIST, search), signal);
      directory.learn(kind, auditEntities.nodes);
      return { isWhole: !auditEntities.pageInfo.hasNextPage };
    },
    [client, directory, kind],
  );
  const list = useAnswer(isWanted ? fetchNames : null);

  const searchNames = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE));
      return fetchNames(signal, text);
    },
    [fetchNames, text],
  );
  const search = useAnswer(list.value?.isWhole === false && text.trim() ? searchNames : null);

  const known = isWanted ? [...directory.all(kind).values()] : [];
  return {
    found: matching(known, text).sort((a, b) => compare(nameOf(a), nameOf(b))),
    isLoading: list.isLoading || search.isLoading,
    error: list.error ?? search.error,
    reload: list.reload,
  };
}
