import { settleTime } from '../api/settings.js';
import { useCallback, useEffect, useRef } from '../common/react.js';
import { useAnswer } from '../common/use-answer.js';

/** New events bring a new count, but so seldom that counting takes a small share of the time. */
const SHORTEST_PAUSE = 3000;
const PAUSE_TO_DURATION = 20;

/**
 * Live can bring a late event before the index or the cache has it. Their next sweep takes up to a
 * `settle-time`, so counting goes on at a slower pace for a while after the last arrival.
 */
const FOLLOW_UP_FOR = 2 * settleTime + 30_000;
const FOLLOW_UP_PAUSE = settleTime / 4;

/**
 * A count, which is made again as Live brings events.
 *
 * @template {object} T
 * @param {(signal: AbortSignal) => Promise<T>} count
 * @param {number} lastArrival when Live last brought an event
 */
export function useCounting(count, lastArrival) {
  const times = useRef({ asked: 0, mayAskAgain: 0 });
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const askedAt = Date.now();
      times.current.asked = askedAt;
      times.current.mayAskAgain = askedAt + SHORTEST_PAUSE;
      const counted = await count(signal);
      times.current.mayAskAgain += PAUSE_TO_DURATION * (Date.now() - askedAt);
      return { ...counted, askedAt };
    },
    [count],
  );
  const answer = useAnswer(ask);

  const { error, isLoading, reload } = answer;
  const isWorthRepeating = !isLoading && (!error || (error.isTransient && !error.isTooMuch));
  useEffect(() => {
    const { asked, mayAskAgain } = times.current;
    if (!isWorthRepeating || asked > lastArrival + FOLLOW_UP_FOR) return;
    const due = asked > lastArrival ? Math.max(mayAskAgain, asked + FOLLOW_UP_PAUSE) : mayAskAgain;
    const timer = setTimeout(reload, due - Date.now());
    return () => clearTimeout(timer);
  }, [isWorthRepeating, reload, lastArrival]);
  return answer;
}
