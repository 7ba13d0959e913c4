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

const { compare } = new Intl.Collator('en', { numeric: true });

/** @param {string} text must have been folded */
const withWordsMarked = (text) => ` ${text}`.replace(/[^\p{L}\p{N}\p{M}]+/gu, ' ');

/** How well an entity matches what was typed, best first. */
const RANKS = { exact: 0, startOfAName: 1, startsOfWords: 2, anywhere: 3, none: 4 };

/** @type {(entity: Entity, typed: string) => number} `typed` must have been folded */
function rankOf(entity, typed) {
  const { id, username, name } = entity;
  const names = [nameOf(entity), detailOf(entity), username, name].map((each) => fold(each ?? ''));
  if (names.includes(typed) || fold(id) === typed) return RANKS.exact;
  if (names.some((each) => each.startsWith(typed))) return RANKS.startOfAName;
  const [all, words] = [names.join(' '), typed.split(' ')];
  if (!words.every((word) => all.includes(word))) return RANKS.none;
  const marked = withWordsMarked(all);
  return words.every((word) => marked.includes(withWordsMarked(word)))
    ? RANKS.startsOfWords
    : RANKS.anywhere;
}

/**
 * @param {Entity[]} known
 * @param {string} text
 * @param {Set<string>} [idsFound] by the API
 */
function bestFirst(known, text, idsFound) {
  const typed = fold(text);
  const ranked = known
    .map((entity) => ({ entity, rank: typed ? rankOf(entity, typed) : RANKS.anywhere }))
    .filter(({ entity, rank }) => rank !== RANKS.none || idsFound?.has(entity.id))
    .sort((a, b) => a.rank - b.rank || compare(nameOf(a.entity), nameOf(b.entity)));
  return {
    found: ranked.map(({ entity }) => entity),
    isAmbiguous: ranked[1]?.rank === RANKS.exact,
  };
}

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

  const known = isWanted ? [...directory.all(kind).values()] : [];
  return {
    ...bestFirst(known, text, search.value),
    isLoading: list.isLoading || search.isLoading,
    error: list.error ?? search.error,
    reload: list.reload,
  };
}
