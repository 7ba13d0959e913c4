import { exactTime, fromTimestamp } from '../common/format.js';
import { Notice } from '../common/notice.js';
import { html } from '../common/react.js';
import { useOutage } from '../common/session.js';
import { useView } from '../view/navigation.js';
import { useIndexStatus } from './index-progress.js';

/** @import { AuditIndex } from './index-progress.js' */

/**
 * Where the results end, when they come from the index alone. Use it in a component that is mounted
 * with them.
 *
 * @param {boolean} endsWithTheIndex
 */
export function useLogEnd(endsWithTheIndex) {
  const { value: index, isLoading } = useIndexStatus(endsWithTheIndex);
  const start = fromTimestamp(useView().minimum) ?? 0;
  let time = Infinity;
  if (index) time = index.completeBefore ? Date.parse(index.completeBefore) : 0;
  return { index, isLoading, time, isBeforeRange: time <= start };
}

/** @param {{index?: AuditIndex | null}} props */
export function LogEnd({ index }) {
  const { zone } = useView();
  const outage = useOutage();
  if (!index?.completeBefore) return null;
  const end = exactTime(Date.parse(index.completeBefore), zone);

  if (index.offline) {
    return html`
      <${Notice} title=${`This archive of the log is complete up to ${end}`}>
        The gateway is offline, so the log ends with the last event that it holds.
      <//>
    `;
  }
  if (!outage) {
    return html`
      <${Notice} title=${`The log is shown up to ${end}`}>
        That is as far as the gateway’s own copy goes. The platform is not asked for later events.
      <//>
    `;
  }
  const title = `The platform cannot be read, so the log is shown up to ${end}`;
  return html`
    <${Notice} title=${title} tone="warning" icon="alert">
      <p>This is the gateway’s own copy. Later events will appear once the platform is back.</p>
      <p className="muted">${outage.message}</p>
    <//>
  `;
}
