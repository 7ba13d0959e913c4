import { eventPage, groups } from '../api/operations.js';
import { gatewayName } from '../api/settings.js';
import { zoneName } from '../common/format.js';
import { Icon } from '../common/icon.js';
import { Fragment, html, onDemand } from '../common/react.js';
import { ExportMenu } from '../export/export-menu.js';
import { useExport } from '../export/use-export.js';
import { navigate, useReadableView, useView } from '../view/navigation.js';
import { asksForFindings, toFilter, toGrouping } from '../view/view.js';

/** @import { ScreenCounts } from '../export/use-export.js' */
/** @import { View } from '../view/view.js' */

const ExportStatus = onDemand(
  async () => (await import('../export/export-status.js')).ExportStatus,
);

/** @param {View} view */
function openInGraphiQl(view) {
  const { query, variables } =
    view.by.length > 0
      ? groups(toFilter(view), { ...toGrouping(view), timeZone: zoneName(view.zone) })
      : eventPage(toFilter(view));
  // A fragment has no length limit, and stays out of servers' logs.
  const fragment = new URLSearchParams({ query, variables: JSON.stringify(variables, null, 2) });
  open(`graphiql#${fragment}`, '_blank', 'noopener');
}

/** @param {{isOffline: boolean, counts: ScreenCounts, onRefresh: () => void}} props */
export function Toolbar({ isOffline, counts, onRefresh }) {
  const view = useView();
  const readable = useReadableView();
  const exporting = useExport(counts);
  // A range with an end gets no new events, so its end is put aside while Live is on.
  const toggleLive = () =>
    navigate(
      view.live
        ? { ...view, live: false, maximum: view.pausedMaximum }
        : { ...view, live: true, maximum: '', pausedMaximum: view.maximum, indexedOnly: false },
    );

  return html`
    <${Fragment}>
      <div className="toolbar">
        <h1>${gatewayName ? `Audit log of ${gatewayName}` : 'Audit log'}</h1>
        <div className="actions">
          <button
            type="button"
            className="live-button"
            hidden=${isOffline || asksForFindings(view)}
            aria-pressed=${view.live}
            title=${`Follow new events${view.maximum && ', past the end of the time range'}`}
            onClick=${toggleLive}
          >
            <span className="dot" /> Live
          </button>
          <button type="button" onClick=${onRefresh}><${Icon} name="refresh" /> Refresh</button>
          <${ExportMenu} exporting=${exporting} />
          <button type="button" onClick=${() => openInGraphiQl(readable)}>
            <${Icon} name="external" /> Open in GraphiQL
          </button>
        </div>
      </div>
      ${exporting.hasStarted && html`<${ExportStatus} exporting=${exporting} />`}
    <//>
  `;
}
