import { eventCount, groupCount } from '../common/format.js';
import { ErrorNotice, Notice } from '../common/notice.js';
import { html } from '../common/react.js';

/** @import { Counted, Exporting } from './use-export.js' */

/** @param {number} bytes */
const size = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** @param {Counted} counted */
const inWords = ({ events, groups }) =>
  groups === undefined ? eventCount(events) : `${groupCount(groups)} of ${eventCount(events)}`;

/** @param {{exporting: Exporting}} props */
export function ExportStatus({ exporting }) {
  const { value, error, isLoading, progress, isOfAnotherView, reload, dismiss } = exporting;
  if (error) {
    const title = 'The export failed';
    return html`
      <${ErrorNotice} title=${title} error=${error} onRetry=${reload} onDismiss=${dismiss} />
    `;
  }
  if (isLoading) {
    const text = progress.isSaved
      ? 'The file is saved. Its events are being counted.'
      : `${size(progress.bytes)} so far. The file is saved once it is whole.`;
    const actions = { [progress.isSaved ? 'Dismiss' : 'Cancel']: dismiss };
    return html`<${Notice} title="Exporting…" icon="spinner" actions=${actions}>${text}<//>`;
  }
  if (!value) return null;

  const { name, bytes, before, after, isReview, isBundle, endsWithTheIndex, lacksExpired } = value;
  const hasChanged = before && after && inWords(before) !== inWords(after);
  let look = { title: 'The export is complete', tone: 'info', icon: 'download' };
  if (hasChanged)
    look = { title: 'The export may differ from the screen', tone: 'warning', icon: 'alert' };
  if (lacksExpired)
    look = {
      title: 'The export lacks events that are no longer kept',
      tone: 'warning',
      icon: 'alert',
    };
  const remarks = [
    `${after && !hasChanged ? `${inWords(after)} in ` : ''}${name}, ${size(bytes)}.`,
    hasChanged &&
      `The screen counted ${inWords(before)}. Events have since arrived late or expired, so the same range now has ${inWords(after)}. Refresh, and export again.`,
    !after && !isReview && !isBundle && 'Its events could not be counted.',
    isReview && 'The review covers every event in the time range. No other filter applies to it.',
    isBundle &&
      'Its manifest says what was asked, how many events it has, and whether it is signed.',
    lacksExpired &&
      `Its time range begins before the gateway’s log does.${isBundle ? '' : ' The file itself does not say so.'}`,
    endsWithTheIndex && 'It ends where the gateway’s own copy does.',
    isOfAnotherView && 'It has the view that was on the screen when the export began.',
  ];
  return html`
    <${Notice} ...${look} actions=${{ Dismiss: dismiss }}>
      ${remarks.map((text, i) => text && html`<p key=${i}>${text}</p>`)}
    <//>
  `;
}
