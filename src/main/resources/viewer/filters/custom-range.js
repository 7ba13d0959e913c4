import {
  DAY,
  clockTime,
  fromClockTime,
  fromTimestamp,
  toTimestamp,
  zoneName,
} from '../common/format.js';
import { html, useState } from '../common/react.js';

/** @import { ChangeEvent, SyntheticEvent } from 'react' */
/** @import { Zone } from '../common/format.js' */
/** @import { View } from '../view/view.js' */

/** @typedef {'minimum' | 'maximum'} Bound */
/** @typedef {{date: string, time: string}} Fields */

const LABELS = { minimum: 'From', maximum: 'To' };

/** @type {(date: string, days: number) => string} */
const plusDays = (date, days) => clockTime(Date.parse(date) + days * DAY, 'utc').slice(0, -9);

/** @type {(bound: Bound, timestamp: string, zone: Zone) => Fields} */
function toFields(bound, timestamp, zone) {
  const moment = fromTimestamp(timestamp);
  if (moment === undefined) return { date: '', time: '' };
  const [date, time] = clockTime(moment, zone).split(' ');
  if (time !== '00:00:00') return { date, time: time.replace(/:00$/, '') };
  return { date: bound === 'maximum' ? plusDays(date, -1) : date, time: '' };
}

/**
 * A date with no time is that whole day.
 *
 * @type {(bound: Bound, fields: Fields, zone: Zone) => string}
 */
function fromFields(bound, { date, time }, zone) {
  if (!date) return '';
  const day = bound === 'maximum' && !time ? plusDays(date, 1) : date;
  return toTimestamp(fromClockTime(`${day}T${time || '00:00'}`, zone));
}

/**
 * What has been typed stays as typed when the zone changes, and is then read in the new zone.
 *
 * @param {{view: View, onApply: (range: Record<Bound, string>) => void}} props
 */
export function CustomRange({ view, onApply }) {
  const [typed, setTyped] = useState(/** @type {Partial<Record<Bound, Fields>>} */ ({}));
  const [problem, setProblem] = useState('');

  /** @param {Bound} bound */
  function inputsFor(bound) {
    const fields = typed[bound] ?? toFields(bound, view[bound], view.zone);
    /** @type {(part: keyof Fields) => (change: ChangeEvent<HTMLInputElement>) => void} */
    const edit = (part) => (change) => {
      setTyped({ ...typed, [bound]: { ...fields, [part]: change.target.value } });
      setProblem('');
    };
    return html`
      <div className="field bound">
        <label htmlFor=${bound}>${LABELS[bound]} (${zoneName(view.zone)})</label>
        <input
          id=${bound}
          type="date"
          min="1970-01-01"
          max="9998-12-31"
          required=${Boolean(fields.time)}
          value=${fields.date}
          onChange=${edit('date')}
        />
        <input
          type="time"
          step="any"
          aria-label=${`Time for ${LABELS[bound]}`}
          value=${fields.time}
          onChange=${edit('time')}
        />
      </div>
    `;
  }

  /** @param {SyntheticEvent} submit */
  function apply(submit) {
    submit.preventDefault();
    const [minimum, maximum] = /** @type {const} */ (['minimum', 'maximum']).map((bound) =>
      typed[bound] ? fromFields(bound, typed[bound], view.zone) : view[bound],
    );
    if ((fromTimestamp(minimum) ?? -Infinity) >= (fromTimestamp(maximum) ?? Infinity)) {
      setProblem('“From” must be earlier than “To”.');
    } else {
      onApply({ minimum, maximum });
    }
  }

  return html`
    <form className="custom-range" aria-label="Custom time range" onSubmit=${apply}>
      ${
        problem
          ? html`<p className="problem" role="alert">${problem}</p>`
          : html`<small>A date with no time is that whole day.</small>`
      }
      ${inputsFor('minimum')} ${inputsFor('maximum')}
      <button type="submit">Apply</button>
    </form>
  `;
}
