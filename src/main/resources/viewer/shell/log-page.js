import { Notice } from '../common/notice.js';
import { Fragment, html, useEffect, useRef, useState } from '../common/react.js';
import { FilterBar } from '../filters/filter-bar.js';
import { useIgnoredParameters, useView } from '../view/navigation.js';
import { filterQuery } from '../view/view.js';
import { IndexProgress, useIndexState } from './index-progress.js';
import { Results } from './results.js';
import { Toolbar } from './toolbar.js';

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
  const filter = filterQuery(useView());
  const [refreshes, setRefreshes] = useState(0);
  const index = useIndexState();

  // The chip, name or bar that changed the filter has gone, and the keyboard's place with it.
  const results = useRef(/** @type {HTMLDivElement | null} */ (null));
  const shown = useRef(filter);
  useEffect(() => {
    if (shown.current === filter) return;
    shown.current = filter;
    if (document.activeElement === document.body) results.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [filter]);

  return html`
    <${Fragment}>
      <${Toolbar} onRefresh=${() => setRefreshes(refreshes + 1)} />
      <${IgnoredParameters} />
      ${index.progress && html`<${IndexProgress} index=${index.progress} />`}
      <${FilterBar} isIndexFilled=${index.isFilled} />
      <div className="results" ref=${results} tabIndex="-1">
        <${Results} key=${`${refreshes} ${filter}`} index=${index} />
      </div>
    <//>
  `;
}
