import { html } from '../common/react.js';
import { navigate, useView } from '../view/navigation.js';
import { viewUrl } from '../view/url.js';
import { ACTIONS, FINDINGS, NO_BREAKDOWN } from '../view/view.js';

/** @import { View } from '../view/view.js' */

/**
 * @typedef {object} QuickView
 * @property {string[]} [categories]
 * @property {string[]} [actions]
 * @property {string[]} [findings] which only a gateway with an index has
 * @property {string} [failed]
 * @property {boolean} [needsDataset]
 * @property {Pick<View, 'by' | 'order'>} [breakdown]
 */

const FAILED_SIGN_INS = { actions: ['SIGN_IN'], failed: 'true' };
const NO_DATASET = { without: ['DATASET'] };

/** @type {Record<string, QuickView>} */
const QUICK_VIEWS = {
  'Failed sign-ins': FAILED_SIGN_INS,
  Exports: { actions: ['EXPORT'] },
  // OTHER too, since an undocumented type's name may not say that it is a change.
  'User changes': { categories: ['USERS'], actions: ['CREATE', 'UPDATE', 'DELETE', 'OTHER'] },
  'Hide reads': { actions: ACTIONS.filter((action) => action !== 'READ') },
  'Who used which dataset': {
    needsDataset: true,
    breakdown: { by: ['ACTOR', 'DATASET'], order: 'MOST_EVENTS' },
  },
  'Last sign-in': {
    actions: ['SIGN_IN'],
    failed: 'false',
    breakdown: { by: ['ACTOR'], order: 'MOST_RECENT' },
  },
  // The vendor does not say whether a failed sign-in names its account as the actor or as a user.
  'Failed sign-ins by account': {
    ...FAILED_SIGN_INS,
    breakdown: { by: ['ACTOR', 'USER'], order: 'MOST_EVENTS' },
  },
  Findings: { findings: FINDINGS },
};

/**
 * Replaces the conditions on the kind of event, and keeps the rest of the filter.
 *
 * @type {(view: View, quickView: QuickView) => View}
 */
function apply(view, quickView) {
  const {
    categories = [],
    actions = [],
    findings = [],
    failed = '',
    needsDataset,
    breakdown,
  } = quickView;
  const others = view.noneOf.filter((each) => JSON.stringify(each) !== JSON.stringify(NO_DATASET));
  return {
    ...view,
    ...breakdown,
    lists: { ...view.lists, eventTypes: [], categories, actions, findings },
    failed,
    noneOf: needsDataset ? [NO_DATASET, ...others] : others,
  };
}

/**
 * An auditor's usual questions. A second click takes one off again.
 *
 * @param {{isIndexFilled: boolean}} props
 */
export function QuickViews({ isIndexFilled }) {
  const view = useView();
  const offered = Object.entries(QUICK_VIEWS).filter(([, each]) => isIndexFilled || !each.findings);
  const buttons = offered.map(([label, quickView]) => {
    // Sorting a breakdown in another way still asks the same question.
    const isOn = viewUrl({ ...apply(view, quickView), order: view.order }) === viewUrl(view);
    const off = { breakdown: quickView.breakdown && NO_BREAKDOWN };
    const toggle = () => navigate(apply(view, isOn ? off : quickView));
    return html`
      <button key=${label} type="button" aria-pressed=${isOn} onClick=${toggle}>${label}</button>
    `;
  });
  return html`<div className="quick-views" role="group" aria-label="Views">${buttons}</div>`;
}
