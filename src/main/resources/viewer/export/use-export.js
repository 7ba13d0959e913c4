import { soonAfterFirstScreen, useCallback, useEffect, useState } from '../common/react.js';
import { useSession } from '../common/session.js';
import { useAnswer } from '../common/use-answer.js';
import { useReadableView, useView } from '../view/navigation.js';
import { breakdownQuery, filterQuery } from '../view/url.js';

/** @import { View } from '../view/view.js' */

/** @typedef {'events' | 'groups' | 'users'} Subject */
/** @typedef {'xlsx' | 'csv' | 'jsonl' | 'zip'} Format */
/** @typedef {{events: number, lastAt: string | null, groups?: number}} Counted */

/**
 * What the screen has counted under its filter. A count that has yet to come is undefined, and one
 * that failed is null.
 *
 * @typedef {Map<Subject, Counted | null | undefined>} ScreenCounts
 */

/** @typedef {{subject: Subject, format: Format, view: View, question: string, counted?: Counted | null}} Job */
/** @typedef {ReturnType<typeof useExport>} Exporting */

const loadDownload = soonAfterFirstScreen(() => import('./download.js'));

/** Long enough for a browser to ask where the file should go. */
const FILE_LIFETIME = 600_000;

/** Gives a function that saves a file. The page's copy of it goes when the component does. */
function useSave() {
  const [links] = useState(/** @type {string[]} */ ([]));
  useEffect(() => () => links.forEach((href) => URL.revokeObjectURL(href)), [links]);
  return useCallback(
    (/** @type {File} */ file) => {
      const href = URL.createObjectURL(file);
      links.push(href);
      Object.assign(document.createElement('a'), { href, download: file.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), FILE_LIFETIME);
    },
    [links],
  );
}

/**
 * Exports the view. A plain link could neither carry the token nor say why it failed.
 *
 * @param {ScreenCounts} counts
 */
export function useExport(counts) {
  const { client } = useSession();
  const view = useReadableView();
  const save = useSave();
  const [job, setJob] = useState(/** @type {Job | null} */ (null));
  const [progress, setProgress] = useState({ bytes: 0, isSaved: false });

  const run = useCallback(
    async (/** @type {AbortSignal} */ signal) => {
      if (!job) return null;
      setProgress({ bytes: 0, isSaved: false });
      const { download } = await loadDownload();
      return download(client, job, {
        signal,
        onProgress: (bytes) => setProgress({ bytes, isSaved: false }),
        onFile(file) {
          save(file);
          setProgress({ bytes: file.size, isSaved: true });
        },
      });
    },
    [client, job, save],
  );
  const answer = useAnswer(job && run);

  // A finished export's notice goes with its view. One that is still running goes on.
  const linked = useView();
  const question = `${filterQuery(linked)} ${breakdownQuery(linked)}`;
  const [lastQuestion, setLastQuestion] = useState(question);
  if (question !== lastQuestion) {
    setLastQuestion(question);
    if (!answer.isLoading) setJob(null);
  }

  return {
    ...answer,
    progress,
    hasStarted: job !== null,
    isOfAnotherView: job?.question !== question,
    /** @type {(subject: Subject, format: Format) => void} */
    start: (subject, format) =>
      setJob({ subject, format, view, question, counted: counts.get(subject) }),
    // An outage may have begun or ended since, and the events in the view then differ.
    reload: () =>
      setJob(
        job &&
          (job.view.indexedOnly === view.indexedOnly
            ? { ...job }
            : { ...job, view: { ...job.view, indexedOnly: view.indexedOnly }, counted: undefined }),
      ),
    dismiss: () => setJob(null),
  };
}
