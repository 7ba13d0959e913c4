import { Log, now } from '../browser/platform.js';

export const DATASET = 'dataset-0';

/** A simulated log in which half of the events name one dataset, and whose ids tell their time. */
export class Tenant extends Log {
  constructor(size) {
    super(0);
    for (let i = 0; i < size; i++) this.record(3600 + size - i, i % 2 ? 'dataset-1' : DATASET);
  }

  /** Files an event that happened so many seconds ago, and returns its id. */
  record(age = 0, dataset = DATASET) {
    const second = now() - age;
    const event_id = this.events.length.toString(16).padStart(8, '0') + second.toString(16);
    return this.add(second, { event_id, dataset_ids: [dataset] }).event_id;
  }

  /** What the dataset's Activity tab must show. */
  activity() {
    return this.newestIds((event) => event.dataset_ids.includes(DATASET));
  }
}
