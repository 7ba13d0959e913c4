// Five questions, each for the gateway and for DuckDB. `rows` turns the gateway's answer into the
// rows that the statements must give, one after another.
const time = Date.parse;
const topTen = (column, where) =>
  `SELECT ${column}, count(*) FROM events WHERE ${where} AND ${column} IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`;

export const GROUP_QUESTIONS = {
  'Top actors, datasets and types, and days': {
    selection: `byActor(first: 10) { actor { id email } count } byDataset(first: 10) { dataset { id title } count }
      byEventType(first: 10) { eventType count } overTime(interval: DAY) { start count }`,
    statements: (where) => [
      ...['actor', 'dataset', 'type'].map((column) => topTen(column, where)),
      `SELECT date_trunc('day', time), count(*) FROM events WHERE ${where} GROUP BY 1 ORDER BY 1`,
    ],
    rows: (stats) => [
      ...stats.byActor.map((row) => [row.actor.id, row.count]),
      ...stats.byDataset.map((row) => [row.dataset.id, row.count]),
      ...stats.byEventType.map((row) => [row.eventType, row.count]),
      ...stats.overTime.filter((row) => row.count > 0).map((row) => [time(row.start), row.count]),
    ],
  },
  "Each actor's count, first and last event": {
    selection: `groups(by: [ACTOR], order: LEAST_RECENT, first: 1000) {
      nodes { actor { id email } count firstAt lastAt } }`,
    statements: (where) => [
      `SELECT actor, count(*), min(time), max(time) FROM events WHERE ${where} GROUP BY 1 ORDER BY 4, 1`,
    ],
    rows: ({ groups }) =>
      groups.nodes.map((row) => [row.actor.id, row.count, time(row.firstAt), time(row.lastAt)]),
  },
  'Actor by dataset, the top 100': {
    selection:
      'groups(by: [ACTOR, DATASET]) { nodes { actor { id email } dataset { id title } count } }',
    statements: (where) => [
      `SELECT actor, dataset, count(*) FROM events WHERE ${where} GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 NULLS LAST LIMIT 100`,
    ],
    rows: ({ groups }) =>
      groups.nodes.map((row) => [row.actor.id, row.dataset?.id ?? null, row.count]),
  },
  'Type by day': {
    selection: `groups(by: [EVENT_TYPE], interval: DAY, order: CHRONOLOGICAL, first: 10000) {
      nodes { start type { name } count } }`,
    statements: (where) => [
      `SELECT date_trunc('day', time), type, count(*) FROM events WHERE ${where} GROUP BY 1, 2 ORDER BY 1, 2`,
    ],
    rows: ({ groups }) => groups.nodes.map((row) => [time(row.start), row.type.name, row.count]),
  },
  'Distinct actors by week': {
    selection:
      'groups(by: [], interval: WEEK, order: CHRONOLOGICAL) { nodes { start distinct(of: ACTOR) } }',
    statements: (where) => [
      `SELECT date_trunc('week', time), count(DISTINCT actor) FROM events WHERE ${where} GROUP BY 1 ORDER BY 1`,
    ],
    rows: ({ groups }) => groups.nodes.map((row) => [time(row.start), row.distinct]),
  },
};
