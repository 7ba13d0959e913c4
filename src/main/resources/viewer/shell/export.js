import { ErrorNotice, Notice } from '../common/notice.js';
import { html, useCallback, useEffect, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useReadableView } from '../view/readable-view.js';
import { filterQuery } from '../view/view.js';

/** @import { View } from '../view/view.js' */

/** @typedef {'xlsx' | 'csv' | 'jsonl'} Format */

/** Long enough for a browser to ask where the file should go. */
const FILE_LIFETIME = 600_000;

/** Gives a function that saves a file. The page's copy of it goes when the component does. */
function useSave() {
  const [links] = useState(/** @type {string[]} */ ([]));
  useEffect(() => () => links.forEach((href) => URL.revokeObjectURL(href)), [links]);
  return useCallback(
    (/** @type {File} */ file) => {
      const href = URL.createObjectURL(file);
      links.push(href);
      Object.assign(document.createElement('a'), { href, download: file.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), FILE_LIFETIME);
    },
    [links],
  );
}

/** @param {number} bytes */
const size = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** Exports the view. A plain link could neither carry the token nor say why it failed. */
export function useExport() {
  const { client } = useSession();
  const view = useReadableView();
  const save = useSave();
  const [job, setJob] = useState(/** @type {{format: Format, view: View} | null} */ (null));
  const [received, setReceived] = useState('');

  const run = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      if (!job) return null;
      setReceived(size(0));
      const query = [filterQuery(job.view), 'order=NEWEST_FIRST'].filter(Boolean).join('&');
      const path = `export/audit-events.${job.format}?${query}`;
      const { file, warnings } = await client.download(path, signal, (bytes) =>
        setReceived(size(bytes)),
      );
      save(file);
      return {
        file: `${file.name}, ${size(file.size)}`,
        endsWithTheIndex: job.view.indexedOnly,
        lacksExpired: warnings.includes('BEFORE_RETENTION'),
      };
    },
    [client, job, save],
  );

  return {
    ...useAnswer(job && run),
    received,
    start: (/** @type {Format} */ format) => setJob({ format, view }),
    // An outage may have begun or ended since.
    reload: () => setJob(job && { ...job, view: { ...job.view, indexedOnly: view.indexedOnly } }),
    dismiss: () => setJob(null),
  };
}

/** @param {{exporting: ReturnType<typeof useExport>}} props */
export function ExportStatus({
  exporting: { value, error, isLoading, received, reload, dismiss },
}) {
  if (error) {
    const title = 'The export failed';
    return html`
      <${ErrorNotice} title=${title} error=${error} onRetry=${reload} onDismiss=${dismiss} />
    `;
  }
  if (isLoading) {
    return html`
      <${Notice} title="Exporting…" icon="spinner" actions=${{ Cancel: dismiss }}>
        ${received} so far. The file is saved once it is whole.
      <//>
    `;
  }
  if (!value) return null;
  const { file, endsWithTheIndex, lacksExpired } = value;
  const look = lacksExpired
    ? { title: 'The export lacks events that are no longer kept', tone: 'warning', icon: 'alert' }
    : { title: 'The export is complete', icon: 'download' };
  return html`
    <${Notice} ...${look} actions=${{ Dismiss: dismiss }}>
      <p>${file}</p>
      ${lacksExpired && html`<p>Its time range begins before the gateway’s log does. The file itself does not say so.</p>`}
      ${endsWithTheIndex && html`<p>It ends where the gateway’s own copy does.</p>`}
    <//>
  `;
}
