import { DAY, HOUR, MINUTE, toTimestamp, zoneName } from '../common/format.js';
import { Fragment, html, onDemand, useEffect, useState } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';

/** @import { ChangeEvent } from 'react' */
/** @import { View } from '../view/view.js' */

const CustomRange = onDemand(async () => (await import('./custom-range.js')).CustomRange);

const ALL = 'All time';
const CUSTOM = 'Custom…';
/** For a range that came from a link or the histogram, or is out of date. Its chips give it. */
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

const NO_CHOICE = { name: ALL, bounds: '/', trueUntil: Infinity };

/** @param {{minimum: string, maximum: string}} range */
const boundsOf = ({ minimum, maximum }) => `${minimum}/${maximum}`;

/** @typedef {ReturnType<typeof useRangeChoice>} RangeChoice */

/**
 * What the list of time ranges shows. A preset puts a fixed time in the URL, so that a link means the
 * same tomorrow. Its name is therefore true only of what was read soon after it was chosen.
 *
 * @param {string} reading changes whenever the log is read again for the screen
 */
export function useRangeChoice(reading) {
  const view = useView();
  const [choice, setChoice] = useState(NO_CHOICE);
  const bounds = boundsOf(view);
  const unnamed = bounds === '/' ? ALL : OTHER;
  const name = choice.bounds === bounds ? choice.name : unnamed;

  useEffect(() => {
    const timeLeft = choice.trueUntil - Date.now();
    // Live goes on reading, so with it the name expires by the clock.
    if (timeLeft === Infinity || (timeLeft > 0 && !view.live)) return;
    const forget = () => setChoice(NO_CHOICE);
    const timer = setTimeout(forget, timeLeft);
    return () => clearTimeout(timer);
  }, [choice, reading, view.live]);

  /** @type {(name: string, range: {minimum: string, maximum: string}, replace?: boolean) => void} */
  function setRange(chosen, range, replace) {
    const leeway = chosen in PRESETS ? Math.max(MINUTE, PRESETS[chosen] / 100) : Infinity;
    setChoice({ name: chosen, bounds: boundsOf(range), trueUntil: Date.now() + leeway });
    navigate({ ...view, ...range, pausedMaximum: '' }, { replace });
  }

  /** @param {string} preset */
  const endingNow = (preset) => ({
    minimum: preset === ALL ? '' : toTimestamp(Date.now() - PRESETS[preset]),
    maximum: '',
  });

  return {
    name,
    /** @param {string} chosen */
    choose: (chosen) =>
      chosen === CUSTOM
        ? setChoice({ name: CUSTOM, bounds, trueUntil: Infinity })
        : setRange(chosen, endingNow(chosen)),
    /** @param {{minimum: string, maximum: string}} range */
    applyCustom: (range) => setRange(CUSTOM, range),
    /** Moves a preset's range up to the present. */
    renew: () => name in PRESETS && setRange(name, endingNow(name), true),
  };
}

/** @param {{choice: RangeChoice}} props */
export function TimeRange({ choice: { name, choose, applyCustom } }) {
  const view = useView();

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

  /** @param {ChangeEvent<HTMLSelectElement>} change */
  const onChange = ({ target }) => choose(target.value);
  const names = new Set([ALL, ...Object.keys(PRESETS), CUSTOM, name]);
  return html`
    <${Fragment}>
      <div className="field select range">
        <label htmlFor="range">Time range</label>
        <select id="range" value=${name} onChange=${onChange}>
          ${[...names].map((option) => html`<option key=${option}>${option}</option>`)}
        </select>
      </div>
      <div className="switch" role="group" aria-label="Time zone">
        ${zoneButton('utc', 'UTC')} ${zoneButton('local', 'Local')}
      </div>
      ${name === CUSTOM && html`<${CustomRange} view=${view} onApply=${applyCustom} />`}
    <//>
  `;
}
