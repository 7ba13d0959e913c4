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
  const rows = await connection.createAppender('events');
  for (let i = 0; i < log.length; i++) {
    const { id, second, type, actor, dataset } = log.at(i);
    rows.appendVarchar(id);
    rows.appendTimestamp(new DuckDBTimestampValue(BigInt(second) * 1_000_000n));
    rows.appendVarchar(type);
    rows.appendVarchar(actor.id);
    if (dataset) rows.appendVarchar(dataset.id);
    else rows.appendNull();
    rows.endRow();
  }
  rows.closeSync();
  await connection.run('CHECKPOINT log');

  return {
    /** Runs the statements in turn, and gives their rows, with each time as Unix milliseconds. */
    async timed(statements) {
      const started = performance.now();
      const results = [];
      for (const sql of statements) results.push((await connection.runAndReadAll(sql)).getRowsJS());
      const milliseconds = performance.now() - started;
      const plain = (cell) => (cell === null || typeof cell === 'string' ? cell : Number(cell));
      return { rows: results.flat().map((row) => row.map(plain)), milliseconds };
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
