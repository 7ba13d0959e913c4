import { catalogue, entities, eventTypes } from '../api/operations.js';
import { detailOf, nameOf } from '../common/directory.js';
import { useCallback } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useReadableView } from '../view/readable-view.js';
import { fold } from './fold.js';

/** @import { Entity, EventType } from '../api/operations.js' */

/** @typedef {'EventType' | 'User' | 'Dataset' | 'Project'} PickerKind */

/** The most that the API gives at once. */
const WHOLE_LIST = 1000;
const TYPING_PAUSE = 200;

/** @type {(known: Entity[], text: string, idsFound?: Set<string>) => Entity[]} */
function matching(known, text, idsFound) {
  if (!text) return known;
  const words = fold(text).split(' ');
  return known.filter((entity) => {
    if (entity.id === text.trim() || idsFound?.has(entity.id)) return true;
    const names = fold([nameOf(entity), detailOf(entity), entity.username].join(' '));
    return words.every((word) => names.includes(word));
  });
}

const { compare } = new Intl.Collator('en', { numeric: true });

/**
 * What completes the text. With no index a list costs a reading of the whole log, so it is asked
 * for once, and searched here. If it fails, the names that have been seen are still offered.
 *
 * @param {PickerKind} kind
 * @param {string} text
 * @param {{isWanted: boolean, isIndexFilled: boolean}} state
 */
export function useSuggestions(kind, text, { isWanted, isIndexFilled }) {
  const { client } = useSession();
  const directory = useDirectory();
  const { indexedOnly } = useReadableView();

  const fetchNames = useCallback(
    async (/** @type {AbortSignal} */ signal, search = '') => {
      if (kind === 'EventType') {
        directory.learnEventTypes((await client.query(catalogue, signal)).auditEventTypes);
        const { data } = await client.longQuery(eventTypes(indexedOnly), signal);
        /** @type {{type: EventType}[]} */
        const inTheLog = data.auditEventStats.byEventType;
        directory.learnEventTypes(inTheLog.map(({ type }) => type));
        return { isWhole: true };
      }
      const { data } = await client.longQuery(
        entities(kind, WHOLE_LIST, search, indexedOnly),
        signal,
      );
      const { auditEntities } = data;
      /** @type {Entity[]} */
      const nodes = auditEntities.nodes;
      directory.learn(kind, nodes);
      return {
        isWhole: !auditEntities.pageInfo.hasNextPage,
        ids: new Set(nodes.map(({ id }) => id)),
      };
    },
    [client, directory, kind, indexedOnly],
  );
  const list = useAnswer(isWanted ? fetchNames : null);

  const searchNames = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE));
      return fetchNames(signal, text);
    },
    [fetchNames, text],
  );
  // The API knows more spellings than `fold` does, and with an index it is quick.
  const asksTheApi =
    list.value?.isWhole === false || ((isIndexFilled || indexedOnly) && kind !== 'EventType');
  const search = useAnswer(asksTheApi && text.trim() ? searchNames : null);

  const known = isWanted ? [...directory.all(kind).values()] : [];
  return {
    found: matching(known, text, search.value?.ids).sort((a, b) => compare(nameOf(a), nameOf(b))),
    isLoading: list.isLoading || search.isLoading,
    error: list.error ?? search.error,
    reload: list.reload,
  };
}
