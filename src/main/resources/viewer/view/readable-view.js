import { useOutage } from '../common/session.js';
import { useView } from './navigation.js';

/** The view as it can be read now. An outage is kept out of the URL, so that it ends by itself. */
export function useReadableView() {
  const view = useView();
  return useOutage() ? { ...view, indexedOnly: true } : view;
}
