import { eventPage } from '../api/operations.js';
import { gatewayName } from '../api/settings.js';
import { Icon } from '../common/icon.js';
import { Fragment, html } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { useReadableView } from '../view/readable-view.js';
import { toFilter } from '../view/view.js';
import { ExportStatus, useExport } from './export.js';

/** @import { View } from '../view/view.js' */
/** @import { Format } from './export.js' */

/** @param {View} view */
function openInGraphiQl(view) {
  const { query, variables } = eventPage(toFilter(view));
  // A fragment has no length limit, and stays out of servers' logs.
  const fragment = new URLSearchParams({ query, variables: JSON.stringify(variables, null, 2) });
  open(`graphiql#${fragment}`, '_blank', 'noopener');
}

/** @param {{isOffline: boolean, onRefresh: () => void}} props */
export function Toolbar({ isOffline, onRefresh }) {
  const view = useView();
  const readable = useReadableView();
  const exporting = useExport();
  // A range with an end gets no new events.
  const toggleLive = () => navigate({ ...view, live: !view.live, maximum: '', indexedOnly: false });

  /** @type {(format: Format, label: string) => unknown} */
  const exportButton = (format, label) => html`
    <button
      type="button"
      aria-disabled=${exporting.isLoading}
      onClick=${() => exporting.isLoading || exporting.start(format)}
    >
      <${Icon} name="download" /> ${label}
    </button>
  `;

  return html`
    <${Fragment}>
      <div className="toolbar">
        <h1>${gatewayName ? `Audit log of ${gatewayName}` : 'Audit log'}</h1>
        <div className="actions">
          <button
            type="button"
            className="live-button"
            hidden=${isOffline}
            aria-pressed=${view.live}
            title=${`Follow new events${view.maximum && ', past the end of the time range'}`}
            onClick=${toggleLive}
          >
            <span className="dot" /> Live
          </button>
          <button type="button" onClick=${onRefresh}><${Icon} name="refresh" /> Refresh</button>
          ${exportButton('xlsx', 'Export Excel')}
          ${exportButton('csv', 'Export CSV')} ${exportButton('jsonl', 'Export JSON Lines')}
          <button type="button" onClick=${() => openInGraphiQl(readable)}>
            <${Icon} name="external" /> Open in GraphiQL
          </button>
        </div>
      </div>
      <${ExportStatus} exporting=${exporting} />
    <//>
  `;
}
