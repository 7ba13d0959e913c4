import { ApiError } from '../api/api-error.js';
import { useCallback, useEffect, useState } from './react.js';

/**
 * @template T
 * @typedef {object} Answer
 * @property {T} [value] stays while it is being reloaded
 * @property {ApiError} [error]
 * @property {boolean} isLoading
 * @property {() => void} reload
 */

/**
 * The answer to the current question, and never to an earlier one, however late that arrives.
 *
 * @template T
 * @param {((signal: AbortSignal) => Promise<T>) | null} ask a new function is a new question
 * @returns {Answer<T>}
 */
export function useAnswer(ask) {
  const [attempt, setAttempt] = useState(0);
  const [last, setLast] = useState(
    /** @type {{ask?: typeof ask, attempt?: number, value?: T, error?: ApiError}} */ ({}),
  );

  useEffect(() => {
    const request = new AbortController();
    ask?.(request.signal)
      .then(
        (value) => ({ value }),
        (failure) => ({ error: ApiError.from(failure) }),
      )
      .then((outcome) => request.signal.aborted || setLast({ ask, attempt, ...outcome }));
    return () => request.abort();
  }, [ask, attempt]);

  // Clears the answer, so that returning to an earlier question does not show a stale one.
  useEffect(() => () => setLast({}), [ask]);

  const isCurrent = last.ask === ask && last.attempt === attempt;
  return {
    value: last.ask === ask ? last.value : undefined,
    error: isCurrent ? last.error : undefined,
    isLoading: ask !== null && !isCurrent,
    reload: useCallback(() => setAttempt((count) => count + 1), []),
  };
}

/**
 * Asks again some time after each answer, or not at all while the pause is null.
 *
 * @param {Answer<unknown>} answer
 * @param {number | null} pause in milliseconds
 */
export function usePolling({ isLoading, reload }, pause) {
  useEffect(() => {
    if (isLoading || pause === null) return;
    const timer = setTimeout(reload, pause);
    return () => clearTimeout(timer);
  }, [isLoading, reload, pause]);
}
