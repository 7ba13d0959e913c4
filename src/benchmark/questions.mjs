// Questions about a year's log, each with the answer that one plain pass through the log gives.
// Each is asked over a range that no other has, so remembering an answer wins nothing.
import { datasets, leaver, projects, tenants, users } from './year-log.mjs';

export const VARIANTS = 31;
const TOP = 10;

export const iso = (second) => new Date(second * 1000).toISOString();
export const ids = (data) => data.auditEvents.nodes.map(({ id }) => id);
export const page = (args) =>
  `{ auditEvents(first: 100, ${args}) { nodes { id eventType timestamp actor { email } datasets { title project { name } } } pageInfo { hasNextPage endCursor } } }`;

const [tenant] = tenants;
const [dataset] = datasets;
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

const searchesIn = (log) => ({
  "a word in every actor's name": 'user',
  "a rare actor's email": leaver.email,
  'a word in all the details': 'session',
  "one event's string in details": log
    .at(10 * Math.floor(log.length / 70))
    .client.split(' ')
    .at(-1),
  'an absent word': 'nowhere',
  'three words': 'export project-7 browser',
});

const groupsOf = (event) => ({
  type: event.type,
  actor: event.actor.id,
  dataset: event.dataset?.id,
  day: Math.floor(event.second / 86_400),
});

/** Ranges that begin in the log's first twentieth and end in its last, as the events' numbers. */
export function* distinctRanges(log) {
  const startOfSecond = (i) => (log.secondAt(i - 1) === log.secondAt(i) ? startOfSecond(i - 1) : i);
  for (let n = 1; ; n++) {
    const margin = (step) => 10 + Math.floor((((n * step) % 1) * log.length) / 20);
    const [from, to] = [margin(Math.SQRT2), log.length - margin(Math.PI)].map(startOfSecond);
    const [minimum, maximum] = [from, to].map((i) => `"${iso(log.secondAt(i))}"`);
    yield {
      from,
      to,
      minimum,
      maximum,
      timestamp: `timestamp: { minimum: ${minimum}, maximum: ${maximum} }`,
    };
  }
}

/** Notes which events pass each test, and how many are in each group before each of some events. */
function passThrough(log, tests, stops) {
  const passed = Object.fromEntries(
    Object.keys(tests).map((name) => [name, new Uint8Array(log.length)]),
  );
  const checks = Object.entries(tests).map(([name, test]) => [passed[name], test]);
  const tallies = { type: new Map(), actor: new Map(), dataset: new Map(), day: new Map() };
  const talliesBefore = new Map();
  for (let i = 0; i < log.length; i++) {
    if (stops.has(i)) talliesBefore.set(i, structuredClone(tallies));
    const event = log.at(i);
    const text = textOf(event);
    for (const [marks, test] of checks) marks[i] = test(event, text);
    const groups = groupsOf(event);
    for (const name in groups)
      if (groups[name]) tallies[name].set(groups[name], (tallies[name].get(groups[name]) ?? 0) + 1);
  }
  return { passed, talliesBefore };
}

function firstScreen({ timestamp, from, to }, talliesBefore) {
  const groups = (name) =>
    [...talliesBefore.get(to)[name]]
      .map(([key, count]) => [key, count - (talliesBefore.get(from)[name].get(key) ?? 0)])
      .filter(([, count]) => count > 0);
  const top = (name) =>
    groups(name)
      .sort(([keyA, a], [keyB, b]) => b - a || (keyA < keyB ? -1 : 1))
      .slice(0, TOP);
  return [
    `{ auditEventStats(filter: { ${timestamp} }) { count byActor(first: ${TOP}) { actor { id email } count }
       byDataset(first: ${TOP}) { dataset { id title } count } byEventType(first: ${TOP}) { eventType count }
       overTime(interval: DAY) { start count } } }`,
    ({ auditEventStats: stats }) => [
      stats.count,
      stats.byActor.map((row) => [row.actor.id, row.count]),
      stats.byDataset.map((row) => [row.dataset.id, row.count]),
      stats.byEventType.map((row) => [row.eventType, row.count]),
      stats.overTime.map((row) => [Date.parse(row.start) / 86_400_000, row.count]),
    ],
    [to - from, top('actor'), top('dataset'), top('type'), groups('day')],
  ];
}

function picker(search) {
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
}

/** By name, each question's variants: a query, what to pick from its data, and what that must be. */
export function questionsFor(log) {
  const filters = {
    'the rare event': ['eventTypes: ["delete_user"]', ({ type }) => type === 'delete_user'],
    'a dataset': [`datasetIds: ["${dataset.id}"]`, (event) => event.dataset === dataset],
  };
  for (const [name, search] of Object.entries(searchesIn(log))) {
    const words = search.split(' ');
    filters[name] = [`search: "${search}"`, (_, text) => words.every((w) => text.includes(w))];
  }
  const ranges = distinctRanges(log);
  const newRanges = () => Array.from({ length: VARIANTS }, () => ranges.next().value);
  const screens = newRanges();
  const { passed, talliesBefore } = passThrough(
    log,
    Object.fromEntries(Object.entries(filters).map(([name, [, test]]) => [name, test])),
    new Set(screens.flatMap(({ from, to }) => [from, to])),
  );

  function newestPage(name, { from, to, timestamp }) {
    const found = [];
    for (let i = to; found.length < 100 && (i = passed[name].lastIndexOf(1, i - 1)) >= from;)
      found.push(log.at(i).id);
    return [page(`order: NEWEST_FIRST, filter: { ${filters[name][0]}, ${timestamp} }`), ids, found];
  }
  function count(name, { from, to, timestamp }) {
    const marks = passed[name];
    let total = 0;
    for (let i = from; i < to; i++) total += marks[i];
    return [
      `{ auditEventStats(filter: { ${filters[name][0]}, ${timestamp} }) { count } }`,
      (data) => data.auditEventStats.count,
      total,
    ];
  }

  const questions = {
    'The first screen': screens.map((range) => firstScreen(range, talliesBefore)),
    'An oldest-first page': newRanges().map(({ from, timestamp }) => [
      page(`filter: { ${timestamp} }`),
      ids,
      Array.from({ length: 100 }, (_, i) => log.at(from + i).id),
    ]),
    'Newest page of a dataset, up to now': newRanges().map(({ from, minimum }) =>
      newestPage('a dataset', {
        from,
        to: log.length,
        timestamp: `timestamp: { minimum: ${minimum} }`,
      }),
    ),
    'A picker': Array.from({ length: VARIANTS }, (_, i) => picker(i ? `user-${i}` : '')),
  };
  for (const name of Object.keys(filters)) {
    questions[`Newest page of ${name}`] = newRanges().map((range) => newestPage(name, range));
    questions[`Count of ${name}`] = newRanges().map((range) => count(name, range));
  }
  return questions;
}
