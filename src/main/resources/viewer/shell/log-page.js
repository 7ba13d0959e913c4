import { Notice } from '../common/notice.js';
import { html, useEffect, useMemo, useRef, useState } from '../common/react.js';
import { OutageContext } from '../common/session.js';
import { FilterBar } from '../filters/filter-bar.js';
import { useRangeChoice } from '../filters/time-range.js';
import { useIgnoredParameters, useView } from '../view/navigation.js';
import { breakdownQuery, filterQuery } from '../view/url.js';
import { GrantNotice, SignedIn } from './caller.js';
import { IndexProgress, useIndexState } from './index-progress.js';
import { useOutageWatch } from './outage.js';
import { Results } from './results.js';
import { Toolbar } from './toolbar.js';

/** @import { ScreenCounts } from '../export/use-export.js' */

/** A mistyped filter must not pass for one that was applied. */
function IgnoredParameters() {
  const names = useIgnoredParameters();
  if (names.length === 0) return null;
  return html`
    <${Notice} title=${`Part of this link was ignored: ${names.join(', ')}`} tone="warning">
      It is unknown, repeated or has a value that cannot be used. Only the filters shown apply.
    <//>
  `;
}

export function LogPage() {
  const view = useView();
  const [filter, breakdown] = [filterQuery(view), breakdownQuery(view)];
  const [refreshes, setRefreshes] = useState(0);
  const index = useIndexState();
  const outage = useOutageWatch();

  const key = `${refreshes} ${!outage} ${filter}`;
  const reading = useMemo(() => ({ key, counts: /** @type {ScreenCounts} */ (new Map()) }), [key]);
  const rangeChoice = useRangeChoice(`${key} ${breakdown} ${view.zone}`);
  function refresh() {
    rangeChoice.renew();
    setRefreshes(refreshes + 1);
  }

  // Restores the keyboard focus, since the control that changed the view may have been removed.
  const results = useRef(/** @type {HTMLDivElement | null} */ (null));
  const shown = useRef({ filter, breakdown });
  useEffect(() => {
    const last = shown.current;
    if (last.filter === filter && last.breakdown === breakdown) return;
    shown.current = { filter, breakdown };
    if (document.activeElement === document.body) results.current?.focus({ preventScroll: true });
    if (last.filter !== filter) scrollTo(0, 0);
  }, [filter, breakdown]);

  return html`
    <${OutageContext.Provider} value=${outage}>
      <${SignedIn} />
      <${Toolbar} isOffline=${index.isOffline} counts=${reading.counts} onRefresh=${refresh} />
      <${GrantNotice} isIndexFilled=${index.isFilled} />
      <${IgnoredParameters} />
      ${index.progress && !outage && html`<${IndexProgress} index=${index.progress} />`}
      <${FilterBar} isIndexFilled=${index.isFilled} rangeChoice=${rangeChoice} />
      <div className="results" ref=${results} tabIndex="-1">
        <${Results} key=${reading.key} index=${index} counts=${reading.counts} />
      </div>
    <//>
  `;
}
