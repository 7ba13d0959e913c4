// Says who is signed in, and whose log is shown. Part of the log must not pass for all of it.

import { caller, entities } from '../api/operations.js';
import { nameOf } from '../common/directory.js';
import { ErrorNotice, Notice } from '../common/notice.js';
import { Fragment, html, useCallback, useState, useSyncExternalStore } from '../common/react.js';
import { useDirectory, useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';

/** @import { Caller } from '../common/session.js' */

const MOST_NAMES = 5;

/** Grants need a token. */
const WITH_NO_TOKEN = { projectIds: null, personalData: true };

/** Asks again for each new token, which may have other grants. Meanwhile the last answer stands. */
export function useCallerAnswer() {
  const { client, account, hasToken } = useSession();
  const tokenCount = useSyncExternalStore(account.subscribe, account.tokenCount);
  const ask = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      void tokenCount; // A new function is a new question.
      return /** @type {Caller} */ (
        hasToken ? (await client.query(caller, signal)).auditCaller : WITH_NO_TOKEN
      );
    },
    [client, hasToken, tokenCount],
  );
  const answer = useAnswer(ask);
  const [last, setLast] = useState(answer.value);
  if (answer.value && answer.value !== last) setLast(answer.value);
  return { ...answer, value: last };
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

/** @param {{answer: ReturnType<typeof useCallerAnswer>, isIndexFilled: boolean}} props */
export function GrantNotice({ answer: { value, error, reload }, isIndexFilled }) {
  if (error) {
    return html`<${ErrorNotice} title="This may be only part of the log" error=${error} onRetry=${reload} />`;
  }
  if (!value || (!value.projectIds && value.personalData)) return null;

  const { projectIds, personalData } = value;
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

/** @param {{caller?: Caller}} props */
export function SignedIn({ caller }) {
  const { account, usesAccount } = useSession();
  const { name, problem } = useSyncExternalStore(account.subscribe, account.state);
  if (!usesAccount) return null;
  return html`
    <${Fragment}>
      <p className="signed-in">
        <span>Signed in as <bdi>${name}</bdi>${caller?.projectIds === null && ', with the whole log'}</span>
        <button type="button" onClick=${account.signOut}>Sign out</button>
      </p>
      ${problem && html`<${Notice} title="A problem with your sign-in" tone="warning">${problem}<//>`}
    <//>
  `;
}
