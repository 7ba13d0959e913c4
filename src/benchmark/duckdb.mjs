// DuckDB as the peer for counts: the same events, in a table of its own in memory.
import { DuckDBInstance, DuckDBTimestampValue } from '@duckdb/node-api';

/**
 * Loads the log into the table `events`. The table is compressed, as it would be in a file, which
 * makes DuckDB's scans faster. DuckDB otherwise keeps its defaults, and so uses every core.
 */
export async function loadIntoDuckDb(log) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  await connection.run("ATTACH ':memory:' AS log (COMPRESS); USE log");
  await connection.run(
    'CREATE TABLE events (id VARCHAR, time TIMESTAMP, type VARCHAR, actor VARCHAR, dataset VARCHAR)',
  );
  const appender = await connection.createAppender('events');
  for (let i = 0; i < log.length; i++) {
    const { id, second, type, actor, dataset } = log.at(i);
    appender.appendVarchar(id);
    appender.appendTimestamp(new DuckDBTimestampValue(BigInt(second) * 1_000_000n));
    appender.appendVarchar(type);
    appender.appendVarchar(actor.id);
    if (dataset) appender.appendVarchar(dataset.id);
    else appender.appendNull();
    appender.endRow();
  }
  appender.closeSync();
  await connection.run('CHECKPOINT log');

  return {
    /** Runs the query, and gives its rows, with each time as Unix milliseconds. */
    async timed(sql) {
      const started = performance.now();
      const rows = (await connection.runAndReadAll(sql)).getRowsJS();
      const milliseconds = performance.now() - started;
      const plain = (cell) => (cell === null || typeof cell === 'string' ? cell : Number(cell));
      return { rows: rows.map((row) => row.map(plain)), milliseconds };
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
