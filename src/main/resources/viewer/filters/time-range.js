import {
  DAY,
  HOUR,
  MINUTE,
  clockTime,
  fromTimestamp,
  toTimestamp,
  zoneName,
} from '../common/format.js';
import { Fragment, html, useState } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';

/** @import { ChangeEvent, SyntheticEvent } from 'react' */
/** @import { View } from '../view/view.js' */

const ALL = 'All time';
const CUSTOM = 'Custom…';
/** For a range that came from a link, the histogram or the custom fields. Its chips give it. */
const OTHER = 'Selected range';

/** @type {Record<string, number>} */
const PRESETS = {
  'Last 15 minutes': 15 * MINUTE,
  'Last hour': HOUR,
  'Last 24 hours': DAY,
  'Last 7 days': 7 * DAY,
  'Last 30 days': 30 * DAY,
  'Last 90 days': 90 * DAY,
  'Last 365 days': 365 * DAY,
};

/** A preset puts a fixed time in the URL, so that a link means the same tomorrow. */
export function TimeRange() {
  const view = useView();
  const bounds = `${view.minimum}/${view.maximum}`;
  const [choice, setChoice] = useState({ name: ALL, bounds: '/' });
  const name = choice.bounds === bounds ? choice.name : bounds === '/' ? ALL : OTHER;

  /** @param {ChangeEvent<HTMLSelectElement>} change */
  function choose({ target: { value } }) {
    if (value === CUSTOM) return setChoice({ name: value, bounds });
    const minimum = value === ALL ? '' : toTimestamp(Date.now() - PRESETS[value]);
    setChoice({ name: value, bounds: `${minimum}/` });
    navigate({ ...view, minimum, maximum: '' });
  }

  /** @type {(zone: View['zone'], label: string) => unknown} */
  const zoneButton = (zone, label) => html`
    <button
      type="button"
      aria-pressed=${view.zone === zone}
      title=${`Show times in ${zoneName(zone)}`}
      onClick=${() => navigate({ ...view, zone })}
    >
      ${label}
    </button>
  `;

  const names = new Set([ALL, ...Object.keys(PRESETS), CUSTOM, name]);
  return html`
    <${Fragment}>
      <div className="field range">
        <label htmlFor="range">Time range</label>
        <select id="range" value=${name} onChange=${choose}>
          ${[...names].map((option) => html`<option key=${option}>${option}</option>`)}
        </select>
      </div>
      <div className="switch" role="group" aria-label="Time zone">
        ${zoneButton('utc', 'UTC')} ${zoneButton('local', 'Local')}
      </div>
      ${name === CUSTOM && html`<${CustomRange} key=${bounds + view.zone} view=${view} />`}
    <//>
  `;
}

/** @param {{view: View}} props */
function CustomRange({ view }) {
  const [edited, setEdited] = useState(/** @type {{minimum?: string, maximum?: string}} */ ({}));

  /** @type {(bound: 'minimum' | 'maximum', label: string) => unknown} */
  function field(bound, label) {
    const time = fromTimestamp(view[bound]);
    /** @param {ChangeEvent<HTMLInputElement>} change */
    function edit({ target: { value } }) {
      // With no Z, a time is read as local.
      const typed = Date.parse(view.zone === 'utc' ? `${value}Z` : value);
      setEdited({ ...edited, [bound]: Number.isNaN(typed) ? '' : toTimestamp(typed) });
    }
    return html`
      <div className="field">
        <label htmlFor=${bound}>${label} (${zoneName(view.zone)})</label>
        <input
          id=${bound}
          type="datetime-local"
          step="1"
          max="9999-12-31T23:59:59"
          defaultValue=${time === undefined ? '' : clockTime(time, view.zone).replace(' ', 'T')}
          onChange=${edit}
        />
      </div>
    `;
  }

  /** @param {SyntheticEvent} submit */
  function apply(submit) {
    submit.preventDefault();
    navigate({ ...view, ...edited });
  }

  return html`
    <form className="custom-range" onSubmit=${apply}>
      ${field('minimum', 'From')} ${field('maximum', 'Before')}
      <button type="submit">Apply</button>
    </form>
  `;
}
