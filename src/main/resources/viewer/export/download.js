// Downloads what the screen has counted, though the log goes on growing.

import { countOf, groups } from '../api/operations.js';
import { toTimestamp } from '../common/format.js';
import { inKnownZone } from '../summary/counts.js';
import { breakdownQuery, filterQuery } from '../view/url.js';
import { NO_FILTER, toFilter, toGrouping } from '../view/view.js';

/** @import { Client } from '../api/client.js' */
/** @import { View } from '../view/view.js' */
/** @import { Counted, Job } from './use-export.js' */

/**
 * @param {Client} client
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Counted | null>} null if counting fails, which need not stop an export
 */
async function count(client, { subject, view }, signal) {
  const filter = toFilter(view);
  /** @param {string} timeZone */
  const operation = (timeZone) =>
    subject === 'groups' ? groups(filter, { ...toGrouping(view), timeZone }, 0) : countOf(filter);
  return inKnownZone(view.zone, filter, (zone) => client.longQuery(operation(zone), signal)).then(
    ({ data: { auditEventStats: stats } }) => ({
      events: stats.count,
      lastAt: stats.lastAt,
      groups: stats.groups?.totalCount,
    }),
    () => null,
  );
}

/**
 * The view, ending with the last event that was counted. The API takes no time after the year 9999.
 *
 * @type {(view: View, counted: Counted | null) => View}
 */
const asCounted = (view, counted) =>
  counted?.lastAt && !counted.lastAt.startsWith('9999')
    ? { ...view, maximum: toTimestamp(Date.parse(counted.lastAt) + 1000) }
    : view;

/**
 * An access review takes no condition but the time range.
 *
 * @type {(view: View) => View}
 */
const rangeOf = (view) => {
  const { minimum, maximum, indexedOnly } = view;
  return { ...view, ...NO_FILTER, minimum, maximum, indexedOnly };
};

/**
 * Events may still arrive late, or expire, and not every format can be counted here. So the range is
 * counted again after the download. If both counts agree, the file that came between has as many.
 *
 * @param {Client} client
 * @param {Job} job
 * @param {{signal: AbortSignal, onProgress: (bytes: number) => void, onFile: (file: File) => void}} events
 */
export async function download(client, job, { signal, onProgress, onFile }) {
  // A review lists no events, and a bundle's manifest has its own count and its own range.
  const isReview = job.subject === 'users';
  const isBundle = job.format === 'zip';
  const counted = isReview || isBundle ? null : job.counted;
  const before = counted === undefined ? await count(client, job, signal) : counted;
  const view = isReview ? rangeOf(job.view) : asCounted(job.view, before);

  /** @param {string} timeZone */
  function pathIn(timeZone) {
    const shape = {
      events: 'order=NEWEST_FIRST',
      groups: `${breakdownQuery(view)}&${new URLSearchParams({ timeZone })}`,
      users: '',
    }[job.subject];
    const query = [filterQuery(view), shape].filter(Boolean).join('&');
    return `export/audit-${job.subject}.${job.format}?${query}`;
  }
  const { file, warnings } = await inKnownZone(view.zone, toFilter(view), (timeZone) =>
    client.download(pathIn(timeZone), signal, onProgress),
  );
  onFile(file);

  const after = before && (await count(client, { ...job, view }, signal));
  return {
    name: file.name,
    bytes: file.size,
    before,
    after,
    isReview,
    isBundle,
    endsWithTheIndex: view.indexedOnly,
    lacksExpired: warnings.includes('BEFORE_RETENTION'),
  };
}
