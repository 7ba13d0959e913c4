// Folds text much as the API's search does, with the browser's own tables.

/** Marks are optional in these scripts. In others, such as Thai, a mark makes another word. */
const OPTIONAL_MARKS = /([\p{sc=Latn}\p{sc=Grek}\p{sc=Cyrl}\p{sc=Hebr}\p{sc=Arab}])\p{M}+/gu;
const LATIN_BEYOND_ASCII = /(?![a-z])\p{sc=Latn}/gu;

const ALPHABET = [...'abcdefghijklmnopqrstuvwxyz'];
const PLAIN_SPELLINGS = [...ALPHABET, ...ALPHABET.flatMap((a) => ALPHABET.map((b) => a + b))];
const { compare } = new Intl.Collator('en', { sensitivity: 'base' });

/** @type {Map<string, string>} */
const plainLetters = new Map();

/**
 * Such as `l` for ł, and `ae` for æ.
 *
 * @param {string} letter
 */
function plainLetter(letter) {
  const plain =
    plainLetters.get(letter) ?? PLAIN_SPELLINGS.find((other) => compare(letter, other) === 0);
  plainLetters.set(letter, plain ?? letter);
  return plain ?? letter;
}

/** @param {string} text */
export const fold = (text) =>
  text
    .normalize('NFKD')
    .replace(/[\p{Cf}"“”]/gu, '')
    .replace(OPTIONAL_MARKS, '$1')
    .normalize('NFC')
    .toUpperCase() // Unifies a letter's forms, such as ı and i.
    .toLowerCase()
    .replaceAll('ς', 'σ')
    .replace(LATIN_BEYOND_ASCII, plainLetter)
    .replace(/[‘’]/g, "'")
    .replace(/\p{Pd}/gu, '-')
    .replace(/[\s_]+/g, ' ')
    .trim();
