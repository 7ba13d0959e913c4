// Orders a picker's suggestions by how well they match what was typed.

import { detailOf, nameOf } from '../common/directory.js';
import { fold } from './fold.js';

/** @import { Entity } from '../api/operations.js' */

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
export function bestFirst(known, text, idsFound) {
  const typed = fold(text);
  const ranked = known
    .map((entity) => ({ entity, rank: typed ? rankOf(entity, typed) : RANKS.anywhere }))
    .filter(({ entity, rank }) => rank !== RANKS.none || idsFound?.has(entity.id))
    .sort((a, b) => a.rank - b.rank || compare(nameOf(a.entity), nameOf(b.entity)));
  return {
    found: ranked.map(({ entity }) => entity),
    isLoose: ranked[0]?.rank >= RANKS.anywhere,
    isAmbiguous: ranked[1]?.rank === RANKS.exact,
  };
}
