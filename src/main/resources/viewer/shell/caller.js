// Says who is signed in, and whose log is shown. Part of the log must not pass for all of it.

import { entities } from '../api/operations.js';
import { nameOf } from '../common/directory.js';
import { ErrorNotice, Notice } from '../common/notice.js';
import { Fragment, html, useCallback, useEffect, useSyncExternalStore } from '../common/react.js';
import { useAccessState, useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';

const MOST_NAMES = 5;

/**
 * Asks what the caller may see when the component mounts, and whenever Live connects. The gateway
 * may have restarted with other grants since the last answer.
 */
export function useAccessCheck() {
  const { access, client } = useSession();
  useEffect(() => {
    access.checkAgain();
    client.addEventListener('subscribed', access.checkAgain);
    return () => client.removeEventListener('subscribed', access.checkAgain);
  }, [access, client]);
}

/**
 * With no index, a name could cost a reading of the whole log, so an id stands in until it is seen.
 *
 * @param {{ids: string[], isIndexFilled: boolean}} props
 */
function ProjectNames({ ids, isIndexFilled }) {
  const { client } = useSession();
  const directory = useDirectory();
  const learnNames = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      const { auditEntities } = await client.query(
        entities('Project', MOST_NAMES, '', true),
        signal,
      );
      directory.learn('Project', auditEntities.nodes);
    },
    [client, directory],
  );
  useAnswer(isIndexFilled ? learnNames : null);

  const known = directory.all('Project');
  const named = ids
    .toSorted((a, b) => Number(known.has(b)) - Number(known.has(a)))
    .slice(0, MOST_NAMES);
  const names = named.map(
    (id, i) =>
      html`<${Fragment} key=${id}>${i > 0 && ', '}<bdi title=${id}>${nameOf(known.get(id) ?? { id })}</bdi><//>`,
  );
  return html`<${Fragment}>${names}${ids.length > named.length && ` and ${ids.length - named.length} more`}<//>`;
}

/** @param {{isIndexFilled: boolean}} props */
export function GrantNotice({ isIndexFilled }) {
  const { access } = useSession();
  const { caller, error } = useAccessState();
  if (error) {
    const title = 'This may be only part of the log';
    return html`<${ErrorNotice} title=${title} error=${error} onRetry=${access.checkAgain} />`;
  }
  if (!caller || (!caller.projectIds && caller.personalData)) return null;

  const { projectIds, personalData } = caller;
  const hidden = personalData
    ? 'Events’ details are hidden.'
    : 'Users’ names and emails, and events’ details, are hidden.';
  if (!projectIds)
    return html`<${Notice} title="The whole log, with no personal data">${hidden}<//>`;
  return html`
    <${Notice} title=${`The log of ${projectIds.length === 1 ? 'one project' : `${projectIds.length} projects`}`}>
      You see only the events of <${ProjectNames} ids=${projectIds} isIndexFilled=${isIndexFilled} />. ${hidden}
    <//>
  `;
}

export function SignedIn() {
  const { account } = useSession();
  const { name, problem } = useSyncExternalStore(account.subscribe, account.state);
  const { source, caller } = useAccessState();
  if (!source) return null;
  const isPasted = source === 'pasted';
  const who = isPasted
    ? 'Using a pasted token'
    : html`<${Fragment}>Signed in as <bdi>${name}</bdi><//>`;
  return html`
    <${Fragment}>
      <p className="signed-in">
        <span>${who}${caller?.projectIds === null && ', with the whole log'}</span>
        <button type="button" onClick=${account.signOut}>Sign out</button>
      </p>
      ${problem && !isPasted && html`<${Notice} title="A problem with your sign-in" tone="warning">${problem}<//>`}
    <//>
  `;
}
