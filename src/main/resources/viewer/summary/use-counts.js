import { zoneName } from '../common/format.js';
import { useCallback, useEffect, useRef } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useView } from '../view/navigation.js';
import { count } from './counts.js';

/** @import { Filter } from '../api/operations.js' */

/** New events bring a new count, but so seldom that counting takes a small share of the time. */
const SHORTEST_PAUSE = 3000;
const PAUSE_TO_DURATION = 20;

/**
 * @param {Filter} filter
 * @param {number} arrivals how many events Live has brought
 */
export function useCounts(filter, arrivals) {
  const { client, directory } = useSession();
  const { zone } = useView();
  const nextCountAt = useRef(0);
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const askedAt = Date.now();
      nextCountAt.current = askedAt + SHORTEST_PAUSE;
      const { totals, timeline } = await count(client, filter, zoneName(zone), signal);
      directory.learnEventTypes(totals.byEventType);
      directory.learn(
        'User',
        totals.byActor.map(({ actor }) => actor),
      );
      directory.learn(
        'Dataset',
        totals.byDataset.map(({ dataset }) => dataset),
      );
      nextCountAt.current += PAUSE_TO_DURATION * (Date.now() - askedAt);
      return { totals, timeline, askedAt };
    },
    [client, directory, filter, zone],
  );
  const answer = useAnswer(ask);

  const counted = useRef(arrivals);
  const { error, isLoading, reload } = answer;
  const isWorthRepeating = !isLoading && (!error || (error.isTransient && !error.isTooMuch));

  useEffect(() => {
    if (!isWorthRepeating || arrivals === counted.current) return;
    const timer = setTimeout(() => {
      counted.current = arrivals;
      reload();
    }, nextCountAt.current - Date.now());
    return () => clearTimeout(timer);
  }, [isWorthRepeating, reload, arrivals]);
  return answer;
}
