// Five questions, each for the gateway and for DuckDB. `rows` turns the gateway's answer into the
// rows that the SQL must give.
const time = Date.parse;

export const GROUP_QUESTIONS = {
  'Top actors, datasets and types, and days': {
    selection: `byActor(first: 10) { actor { id email } count } byDataset(first: 10) { dataset { id title } count }
      byEventType(first: 10) { eventType count } overTime(interval: DAY) { start count }`,
    // One statement with grouping sets is quicker than four.
    sql: (where) => `
      SELECT coalesce(actor, dataset, type) AS key, day, count(*) AS total
      FROM (SELECT *, date_trunc('day', time) AS day FROM events WHERE ${where})
      GROUP BY GROUPING SETS (actor, dataset, type, day)
      HAVING key IS NOT NULL OR day IS NOT NULL
      QUALIFY day IS NOT NULL
        OR row_number() OVER (PARTITION BY grouping(actor, dataset, type) ORDER BY total DESC, key) <= 10
      ORDER BY grouping(actor, dataset, type), day, total DESC, key`,
    rows: (stats) => [
      ...stats.byActor.map((row) => [row.actor.id, null, row.count]),
      ...stats.byDataset.map((row) => [row.dataset.id, null, row.count]),
      ...stats.byEventType.map((row) => [row.eventType, null, row.count]),
      ...stats.overTime
        .map((row) => [null, time(row.start), row.count])
        .filter((row) => row[2] > 0),
    ],
  },
  "Each actor's count, first and last event": {
    selection: `groups(by: [ACTOR], order: LEAST_RECENT, first: 1000) {
      nodes { actor { id email } count firstAt lastAt } }`,
    sql: (where) =>
      `SELECT actor, count(*), min(time), max(time) FROM events WHERE ${where} GROUP BY 1 ORDER BY 4, 1`,
    rows: ({ groups }) =>
      groups.nodes.map((row) => [row.actor.id, row.count, time(row.firstAt), time(row.lastAt)]),
  },
  'Actor by dataset, the top 100': {
    selection:
      'groups(by: [ACTOR, DATASET]) { nodes { actor { id email } dataset { id title } count } }',
    sql: (where) =>
      `SELECT actor, dataset, count(*) FROM events WHERE ${where} GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 NULLS LAST LIMIT 100`,
    rows: ({ groups }) =>
      groups.nodes.map((row) => [row.actor.id, row.dataset?.id ?? null, row.count]),
  },
  'Type by day': {
    selection: `groups(by: [EVENT_TYPE], interval: DAY, order: CHRONOLOGICAL, first: 10000) {
      nodes { start type { name } count } }`,
    sql: (where) =>
      `SELECT date_trunc('day', time), type, count(*) FROM events WHERE ${where} GROUP BY 1, 2 ORDER BY 1, 2`,
    rows: ({ groups }) => groups.nodes.map((row) => [time(row.start), row.type.name, row.count]),
  },
  'Distinct actors by week': {
    selection:
      'groups(by: [], interval: WEEK, order: CHRONOLOGICAL) { nodes { start distinct(of: ACTOR) } }',
    sql: (where) =>
      `SELECT date_trunc('week', time), count(DISTINCT actor) FROM events WHERE ${where} GROUP BY 1 ORDER BY 1`,
    rows: ({ groups }) => groups.nodes.map((row) => [time(row.start), row.distinct]),
  },
};
