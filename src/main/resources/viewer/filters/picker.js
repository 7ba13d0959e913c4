import { detailOf, nameOf } from '../common/directory.js';
import { Waiting } from '../common/notice.js';
import { html, useEffect, useRef, useState } from '../common/react.js';
import { useCaller } from '../common/session.js';
import { withValues } from '../view/conditions.js';
import { currentView, navigate, useView } from '../view/navigation.js';
import { LISTS } from '../view/view.js';
import { useSuggestions } from './use-suggestions.js';

/** @import { ChangeEvent } from 'react' */
/** @import { ListName } from '../view/view.js' */

const MOST_OPTIONS = 50;

/** @typedef {{list: ListName, value: string, name: string, detail: string}} Option */

const PLATFORM_ID = /^[0-9a-f]{16,}$/i;

/** @type {Record<string, string>} */
const NOT_FOUND = {
  EventType: 'No event type has that name.',
  User: 'Nobody has that name.',
  Dataset: 'No dataset has that name.',
  Project: 'No project has that name.',
};

/**
 * A filter can name what no list has: a new event type, or an actor in a log too long to list.
 *
 * @type {(list: Option['list'], typed: string) => Option}
 */
function asTyped(list, typed) {
  const name = `Use “${typed}”`;
  if (list === 'eventTypes') return { list, value: typed, name, detail: 'as an exact event type' };
  const value = PLATFORM_ID.test(typed) ? typed.toLowerCase() : typed;
  return list === 'actorIds' && value.includes('@')
    ? { list: 'actorEmails', value, name, detail: 'as an exact email' }
    : { list, value, name, detail: 'as an exact id' };
}

/**
 * An ARIA combobox that adds a value to one of the filter's lists.
 *
 * @param {object} props
 * @param {'eventTypes' | 'actorIds' | 'datasetIds' | 'inProjectIds'} props.list
 * @param {boolean} props.isIndexFilled
 */
export function Picker({ list, isIndexFilled }) {
  const view = useView();
  const { label, kind } = LISTS[list];
  const hidesNames = useCaller()?.personalData === false && kind === 'User';
  const [text, setText] = useState('');
  const [isOpen, setOpen] = useState(false);
  const [wasOpened, setWasOpened] = useState(false);
  const [activeValue, setActiveValue] = useState(/** @type {string | null} */ (null));
  const [isEnterWaiting, setEnterWaiting] = useState(false);
  const { found, isLoose, isAmbiguous, isLoading, error, reload } = useSuggestions(kind, text, {
    isWanted: wasOpened,
    isIndexFilled,
  });

  /** @type {Option[]} */
  const options = found
    .slice(0, MOST_OPTIONS)
    .map((entity) => ({ list, value: entity.id, name: nameOf(entity), detail: detailOf(entity) }));
  const typed = text.trim();
  if (options.length === 0 && !isLoading && /^\S+$/.test(typed)) options.push(asTyped(list, typed));
  // By value, so that names which arrive late do not change what Enter picks.
  const active = options.findIndex(({ value }) => value === activeValue);
  // Enter must not guess: a better name may still come, Mann is not Ann, and a slip is not an id.
  const isFirstMeant =
    typed && !isLoading && (found.length > 0 ? !isLoose && !isAmbiguous : PLATFORM_ID.test(typed));
  const highlighted = active < 0 && isFirstMeant ? 0 : active;
  const highlightedId = isOpen && options[highlighted] ? `${list}-${highlighted}` : undefined;
  useEffect(() => {
    if (highlightedId) document.getElementById(highlightedId)?.scrollIntoView({ block: 'nearest' });
  }, [highlightedId]);

  function open() {
    // With no index, a log that was too long to list is not tried again.
    if (!isOpen && error && (!error.isTooMuch || isIndexFilled)) reload();
    setOpen(true);
    setWasOpened(true);
  }

  function close() {
    setOpen(false);
    setText('');
    setActiveValue(null);
    setEnterWaiting(false);
  }

  /** @param {Option} option */
  function pick(option) {
    close();
    navigate(withValues(currentView(), option.list, option.value));
  }

  // Enter takes effect once the names have come.
  const input = useRef(/** @type {HTMLInputElement | null} */ (null));
  useEffect(() => {
    if (isEnterWaiting && !isLoading) finishWaiting();
  });
  function finishWaiting() {
    setEnterWaiting(false);
    if (highlightedId) pick(options[highlighted]);
    else input.current?.focus();
  }

  /** @param {ChangeEvent<HTMLInputElement>} change */
  function type({ target }) {
    open();
    setText(target.value);
    setEnterWaiting(false);
    setActiveValue(null);
  }

  /** @param {import('react').KeyboardEvent} press */
  function onKeyDown(press) {
    if (press.nativeEvent.isComposing) return;
    if (press.key === 'Escape') close();
    if (press.key === 'Enter' && highlightedId) pick(options[highlighted]);
    else if (press.key === 'Enter' && typed) setEnterWaiting(true);
    const next = { ArrowDown: highlighted + 1, ArrowUp: Math.max(0, highlighted) - 1 }[press.key];
    if (next === undefined) return;
    press.preventDefault();
    open();
    setActiveValue(options.at(next % options.length)?.value ?? null);
  }

  function note() {
    if (isLoading) return html`<${Waiting} text="Looking for more…" />`;
    if (hidesNames) return 'Names are hidden from you, so these are the ids seen so far.';
    if (error?.isTooMuch)
      return 'The log is too long to list them all, so these are only the ones seen so far.';
    if (error) return `These are only the ones seen so far. ${error.message} ${error.remedy}`;
    if (isAmbiguous) return 'Several have that name. Choose one.';
    if (typed && isLoose) return `${NOT_FOUND[kind]} These are similar.`;
    if (found.length > MOST_OPTIONS) return 'There are more. Type to narrow the list.';
    if (found.length > 0) return null;
    return typed ? NOT_FOUND[kind] : 'None in the log.';
  }

  /** @param {import('react').MouseEvent} press */
  const keepFocus = (press) => press.preventDefault();

  const items = options.map(
    (option, i) => html`
      <li
        key=${option.value}
        id=${`${list}-${i}`}
        role="option"
        aria-selected=${i === highlighted}
        onClick=${() => pick(option)}
      >
        <bdi>${option.name}</bdi> <small>${option.detail}</small>
      </li>
    `,
  );
  const popup = html`
    <div className="options card" onMouseDown=${keepFocus}>
      <ul id=${`${list}-options`} role="listbox" aria-label="Suggestions" tabIndex="-1">
        ${items}
      </ul>
      <div className="hint" role="status">${note()}</div>
    </div>
  `;

  return html`
    <div className="field select picker">
      <label htmlFor=${list}>${label}</label>
      <input
        ref=${input}
        id=${list}
        role="combobox"
        aria-autocomplete="list"
        aria-expanded=${isOpen}
        aria-controls=${`${list}-options`}
        aria-activedescendant=${highlightedId}
        autoComplete="off"
        spellCheck="false"
        placeholder=${view.lists[list]?.length ? 'Add…' : 'Any'}
        value=${text}
        onChange=${type}
        onClick=${open}
        onBlur=${() => isEnterWaiting || close()}
        onKeyDown=${onKeyDown}
      />
      ${isOpen && popup}
    </div>
  `;
}
