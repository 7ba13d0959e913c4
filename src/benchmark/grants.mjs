// What grants cost on an index: the same questions from an auditor, and from callers with one project
// and with a hundred. The platform answers at once, so that no latency hides the difference.
import { setTimeout as sleep } from 'node:timers/promises';
import { median, round } from './harness.mjs';
import { answer, newIndex, timed } from './index.mjs';
import { ids, iso, page } from './questions.mjs';
import { teams, yearLog } from './year-log.mjs';

const SIZE = Number(process.env.INDEX_EVENTS ?? 1_000_000);
const WARM_UPS = 400;
const TIMINGS = 201;
const VARIANTS = 20;

/** Each caller's token, and the projects that it is granted. */
const CALLERS = {
  auditor: null,
  one: teams.projects.slice(7, 8),
  hundred: teams.projects.slice(0, 100),
};

function tally(events, key) {
  const counts = new Map();
  for (const event of events) counts.set(key(event), (counts.get(key(event)) ?? 0) + 1);
  return counts;
}

function picker(kind, search, rows, nameOf) {
  const names = rows
    .map(nameOf)
    .filter((name) => name.includes(search))
    .sort();
  return [
    `{ auditEntities(kinds: [${kind}], search: "${search}") { totalCount nodes { ... on User { id username email } ... on Dataset { id name project { name } } } } }`,
    ({ auditEntities: { totalCount, nodes } }) => [totalCount, nodes.map(nameOf)],
    [names.length, names.slice(0, 50)],
  ];
}

/** Each kind of question in several variants, with the answers of a plain list of the caller's events. */
function questionsFor(events, log) {
  const distinct = (key) => [...new Set(events.map((event) => event[key]))].filter(Boolean);
  const [users, datasets] = [distinct('actor'), distinct('dataset')];
  const idsOf = (some) => some.map(({ id }) => id);
  const varied = (question) =>
    Array.from({ length: VARIANTS }, (_, i) => {
      const second = log.secondAt(Math.floor((log.length * (i + 5)) / (VARIANTS + 10)));
      const start = events.findIndex((event) => event.second >= second);
      return question({ i, time: iso(second), start });
    });
  return {
    'The newest page': [[page('order: NEWEST_FIRST'), ids, idsOf(events.slice(-100)).reverse()]],
    'A page from the middle': varied(({ time, start }) => [
      page(`filter: { timestamp: { minimum: "${time}" } }`),
      ids,
      idsOf(events.slice(start, start + 100)),
    ]),
    'The same, newest first': varied(({ time, start }) => [
      page(`order: NEWEST_FIRST, filter: { timestamp: { maximum: "${time}" } }`),
      ids,
      idsOf(events.slice(start - 100, start)).reverse(),
    ]),
    'A page of one type': varied(({ time, start }) => [
      page(`filter: { eventTypes: ["export_dataset"], timestamp: { minimum: "${time}" } }`),
      ids,
      idsOf(
        events
          .slice(start, start + 2000)
          .filter(({ type }) => type === 'export_dataset')
          .slice(0, 100),
      ),
    ]),
    'A count': varied(({ time, start }) => [
      `{ auditEventStats(filter: { timestamp: { minimum: "${time}" } }) { count } }`,
      (data) => data.auditEventStats.count,
      events.length - start,
    ]),
    'A count with a search': varied(({ i }) => [
      `{ auditEventStats(filter: { search: "dataset-${i + 1}" }) { count } }`,
      (data) => data.auditEventStats.count,
      events.filter(({ dataset }) => dataset?.name.startsWith(`dataset-${i + 1}`)).length,
    ]),
    'Counts by actor': varied(({ time, start }) => [
      `{ auditEventStats(filter: { timestamp: { maximum: "${time}" } }) { byActor { actor { email } count } } }`,
      (data) =>
        new Map(data.auditEventStats.byActor.map(({ actor, count }) => [actor.email, count])),
      tally(events.slice(0, start), ({ actor }) => actor.email),
    ]),
    'A picker of users': varied(({ i }) =>
      picker('USER', `user-${i % 2 ? i : ''}`, users, (user) => user.username),
    ),
    'A picker of datasets': varied(({ i }) =>
      picker('DATASET', `dataset-${i % 2 ? i : ''}`, datasets, (dataset) => dataset.name),
    ),
  };
}

/** The callers take turns, so that the machine's changing speed falls on all alike. */
async function medians(gateway, variantsByToken, rounds) {
  const times = Object.fromEntries(Object.keys(CALLERS).map((token) => [token, []]));
  for (let turn = 0; turn < rounds; turn++) {
    for (const [token, variants] of variantsByToken) {
      times[token].push(await answer(gateway, variants[turn % variants.length], token));
    }
  }
  return Object.values(times).map(median);
}

export async function measureGrants(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 3600;
  const log = yearLog(SIZE, end, teams);
  const all = Array.from({ length: SIZE }, (_, i) => log.at(i));
  const questions = Object.entries(CALLERS).map(([token, projects]) => {
    const granted = new Set(projects?.map(({ id }) => id));
    const events = projects ? all.filter(({ dataset }) => granted.has(dataset?.project_id)) : all;
    return [token, questionsFor(events, log)];
  });
  const variantsOf = (name) => questions.map(([token, own]) => [token, own[name]]);
  const names = Object.keys(questions[0][1]);

  const gateway = await startGateway(
    ...newIndex(SIZE, end, `teams-${SIZE}-${end}`).settings,
    '--audit.access.tokens=auditor',
    ...['one', 'hundred'].flatMap((name) => [
      `--audit.access.grants.${name}.tokens=${name}`,
      `--audit.access.grants.${name}.project-ids=${CALLERS[name].map(({ id }) => id)}`,
    ]),
  );
  while ((await timed(gateway, '{ auditIndex { filling } }', 'auditor')).data.auditIndex.filling)
    await sleep(500);

  const first = {};
  for (const name of ['A count', 'A picker of users']) {
    const [auditor, one, hundred] = (await medians(gateway, variantsOf(name), 1)).map(round);
    first[`${name}, the first time`] = {
      'auditor, ms': auditor,
      'one project, ms': one,
      'a hundred, ms': hundred,
    };
  }
  console.table(first);

  for (const name of names) await medians(gateway, variantsOf(name), WARM_UPS);
  const rows = {};
  for (const name of names) {
    const [auditor, one, hundred] = await medians(gateway, variantsOf(name), TIMINGS);
    rows[name] = {
      'auditor, ms': round(auditor),
      'one project, times that': round(one / auditor),
      'a hundred, times that': round(hundred / auditor),
    };
  }
  console.table(rows);
  await gateway.stop();
}
