// Text searches and pickers on a year's log, each with the answer that a plain pass through it gives.
import { leaver, projects, tenants, users } from './year-log.mjs';

const [tenant] = tenants;
const projectNames = new Map(projects.map(({ id, name }) => [id, name]));
const namesOf = (user) => [user.username, user.email, user.display_name];

const textOf = ({ type, actor, dataset, client }) =>
  [
    type,
    ...namesOf(actor),
    dataset?.name,
    dataset?.title,
    projectNames.get(dataset?.project_id),
    tenant.name,
    client,
  ]
    .join('|')
    .toLowerCase()
    .replaceAll('_', ' ');

export function searchesFor(log) {
  const searches = {
    'a common name': 'user',
    'a rare name': leaver.email,
    'common details': 'session',
    'rare details': log
      .at(10 * Math.floor(log.length / 70))
      .client.split(' ')
      .at(-1),
    'an absent word': 'nowhere',
    'three words': 'export project-7 browser',
  };
  const found = Object.entries(searches).map(([name, search]) => ({
    name,
    search,
    words: search.split(' '),
    ids: [],
  }));
  for (let i = 0; i < log.length; i++) {
    const event = log.at(i);
    const text = textOf(event);
    for (const one of found) {
      if (!one.words.every((word) => text.includes(word))) continue;
      one.count = (one.count ?? 0) + 1;
      if (one.ids.push(event.id) > 200) one.ids.splice(0, 100);
    }
  }
  return Object.fromEntries(
    found.flatMap(({ name, search, ids, count = 0 }) => [
      [
        `Newest page of ${name}`,
        [
          `{ auditEvents(first: 100, order: NEWEST_FIRST, filter: { search: "${search}" }) { nodes { id actor { email } datasets { title } details } } }`,
          (data) => data.auditEvents.nodes.map(({ id }) => id),
          ids.slice(-100).reverse(),
        ],
      ],
      [
        `Count of ${name}`,
        [
          `{ auditEventStats(filter: { search: "${search}" }) { count } }`,
          (data) => data.auditEventStats.count,
          count,
        ],
      ],
    ]),
  );
}

export function pickers() {
  const picker = (search) => {
    const names = [leaver, ...users]
      .filter((user) => namesOf(user).join('|').toLowerCase().includes(search))
      .map((user) => user.display_name)
      .sort();
    return [
      `{ auditEntities(kinds: [USER], search: "${search}") { totalCount nodes { ... on User { id displayName email } } } }`,
      ({ auditEntities: { totalCount, nodes } }) => [
        totalCount,
        nodes.map((user) => user.displayName),
      ],
      [names.length, names.slice(0, 50)],
    ];
  };
  return { 'A picker, opened': picker(''), 'A picker, typed in': picker('user-42') };
}
