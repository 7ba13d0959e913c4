import { catalogue, entities, eventTypes } from '../api/operations.js';
import { soonAfterFirstScreen, useCallback } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useReadableView } from '../view/navigation.js';

/** @import { Entity, EventType } from '../api/operations.js' */

/** @typedef {'EventType' | 'User' | 'Dataset' | 'Project'} PickerKind */

/** The most that the API gives at once. */
const WHOLE_LIST = 1000;
const TYPING_PAUSE = 200;

const loadRanking = soonAfterFirstScreen(() => import('./ranking.js'));
const NO_MATCHES = { found: /** @type {Entity[]} */ ([]), isLoose: false, isAmbiguous: false };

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
  const directory = useDirectory(isWanted);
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
      // The API's list goes by an entity's own name, without the project that a row prints before it.
      const ownName = kind === 'Dataset' ? text.replace(/^[^/\s]*\//, '') : text;
      const { ids } = await fetchNames(signal, ownName);
      return ownName === text ? ids : undefined;
    },
    [fetchNames, kind, text],
  );
  // The API knows more spellings than `fold` does, and with an index it is quick.
  const asksTheApi =
    list.value?.isWhole === false || ((isIndexFilled || indexedOnly) && kind !== 'EventType');
  const search = useAnswer(asksTheApi && text.trim() ? searchNames : null);

  const ranking = useAnswer(isWanted ? loadRanking : null);
  return {
    ...(ranking.value?.bestFirst([...directory.all(kind).values()], text, search.value) ??
      NO_MATCHES),
    isLoading: ranking.isLoading || list.isLoading || search.isLoading,
    error: ranking.error ?? list.error ?? search.error,
    reload: list.reload,
  };
}
