import { Icon } from '../common/icon.js';
import { html, useRef, useState } from '../common/react.js';
import { useView } from '../view/navigation.js';

/** @import { Exporting, Format, Subject } from './use-export.js' */

/** @type {{subject: Subject, format: Format, label: string}[]} */
const FILES = [
  { subject: 'groups', format: 'xlsx', label: 'Breakdown as Excel' },
  { subject: 'groups', format: 'csv', label: 'Breakdown as CSV' },
  { subject: 'events', format: 'xlsx', label: 'Events as Excel' },
  { subject: 'events', format: 'csv', label: 'Events as CSV' },
  { subject: 'events', format: 'jsonl', label: 'Events as JSON Lines' },
  { subject: 'events', format: 'zip', label: 'Events as evidence bundle' },
  { subject: 'users', format: 'xlsx', label: 'Access review as Excel' },
  { subject: 'users', format: 'csv', label: 'Access review as CSV' },
];

/**
 * An ARIA menu button.
 *
 * @param {{exporting: Exporting}} props
 */
export function ExportMenu({ exporting: { isLoading, start } }) {
  const hasBreakdown = useView().by.length > 0;
  const [isOpen, setOpen] = useState(false);
  const button = useRef(/** @type {HTMLButtonElement | null} */ (null));

  function close() {
    setOpen(false);
    button.current?.focus();
  }

  /** @param {import('react').KeyboardEvent<HTMLElement>} press */
  function onKeyDown(press) {
    if (press.key === 'Escape') close();
    const [, ...items] = press.currentTarget.querySelectorAll('button'); // The first opens the menu.
    const at = items.findIndex((item) => item === press.target);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[press.key];
    if (next === undefined) return;
    press.preventDefault();
    setOpen(!isLoading);
    items.at(next % items.length)?.focus();
  }

  /** @param {import('react').FocusEvent} blur */
  const closeIfLeft = ({ currentTarget, relatedTarget }) =>
    currentTarget.contains(relatedTarget) || setOpen(false);

  /**
   * Safari does not focus a button that is clicked, so the menu would close before the click.
   *
   * @param {import('react').MouseEvent} press
   */
  const keepFocus = (press) => isOpen && press.preventDefault();

  const items = FILES.filter(({ subject }) => hasBreakdown || subject !== 'groups').map(
    ({ subject, format, label }, i) => html`
      <button
        key=${label}
        type="button"
        role="menuitem"
        tabIndex="-1"
        autoFocus=${i === 0}
        onClick=${() => {
          close();
          start(subject, format);
        }}
      >
        ${label}
      </button>
    `,
  );
  return html`
    <div className="export-menu" onKeyDown=${onKeyDown} onBlur=${closeIfLeft} onMouseDown=${keepFocus}>
      <button
        ref=${button}
        type="button"
        aria-haspopup="menu"
        aria-expanded=${isOpen}
        aria-disabled=${isLoading}
        onClick=${() => (isOpen ? close() : setOpen(!isLoading))}
      >
        <${Icon} name="download" /> Export
      </button>
      ${isOpen && html`<div className="card" role="menu" aria-label="Export">${items}</div>`}
    </div>
  `;
}
