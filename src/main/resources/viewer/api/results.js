// Reads GraphQL results from a response, whether it is JSON or server-sent events.

import { ApiError } from './api-error.js';

/** @import { GraphQlError } from './api-error.js' */

/** @typedef {{code: 'UNKNOWN_EVENT_TYPE', eventType: string, suggestion: string}} UnknownEventType */
/** @typedef {{code: 'BEFORE_RETENTION', retainedFrom: string}} BeforeRetention */
/** @typedef {UnknownEventType | BeforeRetention | {code: 'NO_SEARCH_OPERATORS' | 'SHORT_PAGE'}} Warning */
/** @typedef {{data?: any, errors?: GraphQlError[], extensions?: {warnings?: Warning[]}}} Result */

/** Most answers have no long number or fraction, and parse much sooner with no reviver. */
const MAY_BE_ROUNDED = /[:,[]\s*-?(\d{16}|\d+[.e])/i;

/**
 * Keeps the digits of a number in `details` that a double would round.
 *
 * @param {string} _key
 * @param {unknown} value
 * @param {{source?: string}} [context]
 */
const keepDigits = (_key, value, context) =>
  typeof value === 'number' && context?.source && context.source !== String(value)
    ? JSON.rawJSON(context.source)
    : value;

/**
 * @param {string} json
 * @returns {Result}
 */
const parse = (json) => JSON.parse(json, MAY_BE_ROUNDED.test(json) ? keepDigits : undefined);

/**
 * The results, in one batch for each piece of the response that arrives, even a keep-alive.
 *
 * @param {Response} response
 * @returns {AsyncGenerator<Result[]>}
 */
export async function* resultsOf(response) {
  if (!response.body || !response.headers.get('Content-Type')?.startsWith('text/event-stream')) {
    yield [await readJson(response)];
    return;
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  for (;;) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) throw ApiError.unreachable();
    const events = (unfinished + value).split('\n\n');
    unfinished = events.pop() ?? '';
    yield events.flatMap((event) => /^data:(.+)/ms.exec(event)?.[1] ?? []).map(parse);
    if (events.some((event) => /^event: ?complete/.test(event))) return;
  }
}

/**
 * @param {Response} response
 * @returns {Promise<Result>}
 */
export async function readJson(response) {
  const result = await response
    .text()
    .then(parse)
    .catch(() => null);
  if (result?.data || result?.errors) return result;
  // A cut connection, or the page of a proxy in between.
  throw ApiError.unreachable(`No whole answer came from the gateway (HTTP ${response.status}).`);
}
