// A simulated platform over plain lists, which are also what the tests expect to see.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { after } from 'node:test';

export const MARKUP = '<img src=x onerror=alert(1)><b>"bold" & co</b>';

const users = [MARKUP, 'Synthetic Zoë', 'Synthetic Robot'].map((display_name, i) => ({
  id: `user-${i}`,
  display_name,
  username: `user${i}`,
  email: `user+${i}@synthetic.example`,
}));
const projects = [{ id: 'project-0', name: 'synthetic' }];
const dataset = (i) => ({
  id: `dataset-${i}`,
  name: `set-${i}`,
  title: `Set ${i}`,
  project_id: 'project-0',
});

export const now = () => Math.floor(Date.now() / 1000);

export class Log {
  events = [];
  users = users;
  projects = projects;
  /** Columns that replace the usual ones, by the dataset's id. */
  datasets = {};
  /** Called before each answer. It may wait, and may give an HTTP status to fail with. */
  intercept = () => {};
  /** Whether the answer to a query may have the event. */
  isListed = () => true;

  /** It starts with one event every `gap` seconds, up to an hour ago. */
  constructor(size, gap = 600) {
    const end = now() - 3600;
    for (let i = 0; i < size; i++) this.add(end - (size - i) * gap);
  }

  /** Files an event by its date, which may be behind others. */
  add(second, fields) {
    const serial = this.events.length;
    const event = {
      event_id: `event-${serial}`,
      timestamp: new Date(second * 1000).toISOString().replace('.000', ''),
      event_type: serial % 4 === 0 ? 'export_dataset' : 'get_datasets',
      actor_user_id: users[serial % users.length].id,
      dataset_ids: [dataset(serial % 1200).id],
      project_ids: [projects[0].id],
      ...fields,
    };
    this.events.splice(
      this.events.findLastIndex(({ timestamp }) => timestamp <= event.timestamp) + 1,
      0,
      event,
    );
    return event;
  }

  newestIds(matches = () => true) {
    return this.events
      .filter(matches)
      .map(({ event_id }) => event_id)
      .reverse();
  }

  page({ limit = 128, continuation, filter }) {
    // The gateway writes its bounds as these timestamps are written, so they compare as text.
    const { minimum = '0', maximum = '9' } = filter?.timestamp ?? {};
    const start = continuation
      ? this.events.findIndex(({ event_id }) => event_id === continuation)
      : 0;
    const rest = this.events
      .slice(start)
      .filter(({ timestamp }) => minimum <= timestamp && timestamp < maximum)
      .filter((event) => this.isListed(event, { filter }));
    const audit_events = rest.slice(0, limit);
    const named = new Set(audit_events.flatMap((event) => event.dataset_ids));
    const datasets = [...named].map((id) => ({
      ...dataset(id.split('-')[1]),
      ...this.datasets[id],
    }));
    return {
      status: 'ok',
      audit_events,
      continuation: rest[limit]?.event_id,
      users: this.users,
      projects: this.projects,
      datasets,
    };
  }
}

/** Serves each log to the token that is its key, until the calling test file ends. */
export async function startPlatform(logs) {
  const server = createServer(async (request, response) => {
    const log = logs.get(request.headers.authorization.slice('Bearer '.length));
    const query = await json(request).catch(() => ({}));
    const failure = log ? await log.intercept(query) : 401;
    const body = JSON.stringify(
      failure ? { status: 'error', message: 'Synthetic failure' } : log.page(query),
    );
    response
      .writeHead(failure || 200, { 'content-type': 'application/json' })
      .end(body.replace(/"number:(\d+)"/g, '$1')); // One that JavaScript could not hold.
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Something to wait for, which the test ends by calling `release`. */
export function hold() {
  let release;
  const released = new Promise((resolve) => (release = () => resolve()));
  return { released, release };
}
