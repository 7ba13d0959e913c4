import { Icon } from '../common/icon.js';
import { html, useEffect, useRef, useState } from '../common/react.js';
import { currentView, navigate, useView } from '../view/navigation.js';
import { Chips } from './chips.js';
import { Picker } from './picker.js';
import { QuickViews } from './quick-views.js';
import { TimeRange } from './time-range.js';

/** @import { ChangeEvent, SyntheticEvent } from 'react' */
/** @import { RangeChoice } from './time-range.js' */

const TYPING_PAUSE = 400;
const STILL_TYPING = 'typing';

/**
 * Continuous typing makes one entry in the history.
 *
 * @param {string} search
 */
function searchFor(search) {
  if (search.trim() === currentView().search) return;
  navigate(
    { ...currentView(), search },
    { replace: history.state?.reason === STILL_TYPING, reason: STILL_TYPING },
  );
}

function finishTyping() {
  if (history.state?.reason === STILL_TYPING) history.replaceState(null, '');
}

function SearchBox() {
  const { search } = useView();
  const [text, setText] = useState(search);
  const pause = useRef(0);

  // The view's search also changes by a chip, a link or Back.
  useEffect(() => setText((typed) => (typed.trim() === search ? typed : search)), [search]);
  useEffect(() => {
    const forget = () => {
      clearTimeout(pause.current);
      setText(currentView().search);
    };
    addEventListener('popstate', forget);
    return () => removeEventListener('popstate', forget);
  }, []);

  /** @param {ChangeEvent<HTMLInputElement>} change */
  function type({ target: { value } }) {
    setText(value);
    clearTimeout(pause.current);
    pause.current = setTimeout(() => searchFor(value), TYPING_PAUSE);
  }

  /** @param {SyntheticEvent} event */
  function submit(event) {
    event.preventDefault();
    clearTimeout(pause.current);
    searchFor(text);
    finishTyping();
  }

  return html`
    <form className="field search" role="search" onSubmit=${submit}>
      <label htmlFor="search">Search</label>
      <div className="with-icon">
        <${Icon} name="search" />
        <input
          id="search"
          type="search"
          placeholder="Names, emails, types, ids, details"
          autoComplete="off"
          spellCheck="false"
          value=${text}
          onChange=${type}
          onBlur=${submit}
        />
      </div>
    </form>
  `;
}

/** @param {{isIndexFilled: boolean, rangeChoice: RangeChoice}} props */
export const FilterBar = ({ isIndexFilled, rangeChoice }) => html`
  <section className="filters" aria-label="Filters">
    <${SearchBox} />
    ${['eventTypes', 'actorIds', 'datasetIds', 'inProjectIds'].map(
      (list) => html`<${Picker} key=${list} list=${list} isIndexFilled=${isIndexFilled} />`,
    )}
    <${TimeRange} choice=${rangeChoice} />
    <${QuickViews} isIndexFilled=${isIndexFilled} />
    <${Chips} />
  </section>
`;
