import { html } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { ACTIONS, filterQuery } from '../view/view.js';

/** @import { View } from '../view/view.js' */

/** @typedef {{categories?: string[], actions?: string[], failed?: string}} TypeConditions */

/** @type {Record<string, TypeConditions>} */
const QUICK_VIEWS = {
  'Failed sign-ins': { actions: ['SIGN_IN'], failed: 'true' },
  Exports: { actions: ['EXPORT'] },
  // OTHER too, since an undocumented type's name may not say that it is a change.
  'User changes': { categories: ['USERS'], actions: ['CREATE', 'UPDATE', 'DELETE', 'OTHER'] },
  'Hide reads': { actions: ACTIONS.filter((action) => action !== 'READ') },
};

/**
 * Replaces the conditions on the event's type, and keeps the rest of the filter.
 *
 * @type {(view: View, conditions: TypeConditions) => View}
 */
const withTypeConditions = (view, { categories = [], actions = [], failed = '' }) => ({
  ...view,
  lists: { ...view.lists, eventTypes: [], categories, actions },
  failed,
});

/** An auditor's usual questions. A second click takes one off again. */
export function QuickViews() {
  const view = useView();
  const buttons = Object.entries(QUICK_VIEWS).map(([label, conditions]) => {
    const isOn = filterQuery(withTypeConditions(view, conditions)) === filterQuery(view);
    const toggle = () => navigate(withTypeConditions(view, isOn ? {} : conditions));
    return html`
      <button key=${label} type="button" aria-pressed=${isOn} onClick=${toggle}>${label}</button>
    `;
  });
  return html`<div className="quick-views" role="group" aria-label="Views">${buttons}</div>`;
}
