// Searches that find every one of 50,000 users. NAMES_EVENTS is the size of the log.
import { download, secondsFor } from './export.mjs';
import { inTurns, median, round } from './harness.mjs';
import { answer, newIndex, untilFilled } from './index.mjs';
import { VARIANTS } from './questions.mjs';
import { crowd, yearLog } from './year-log.mjs';

const SIZE = Number(process.env.NAMES_EVENTS ?? 1_000_000);

/** Ten parts of "@bench.example", which every email has and nothing else does. No two sets are alike. */
function tenWords(variant) {
  const parts = [3, 4, 5, 6].flatMap((length) =>
    Array.from({ length: 11 - length }, (_, i) => '@bench.example'.slice(i, i + length)),
  );
  const step = variant < parts.length ? 1 : 3;
  return Array.from({ length: 10 }, (_, i) => parts[(variant + i * step) % parts.length]).join(' ');
}

export async function timeSearches(gateway, log) {
  const times = [];
  for (let variant = 0; variant < VARIANTS; variant++) {
    const query = `{ auditEventStats(filter: { search: "${tenWords(variant)}" }) { count } }`;
    times.push(await answer(gateway, [query, (data) => data.auditEventStats.count, log.length]));
  }
  console.table({
    'A count of ten words': { 'first ms': round(times[0]), 'median ms': round(median(times)) },
  });

  const rows = {};
  for (const order of ['OLDEST_FIRST', 'NEWEST_FIRST']) {
    const [none, one, ten] = await inTurns(['', 'bench.example', tenWords(0)], async (search) => ({
      seconds: await secondsFor(() => download(gateway, '', log, 'csv', order, search)),
    }));
    rows[`csv, ${order}`] = {
      'no search, s': round(none.seconds),
      'one word, times that': round(one.seconds / none.seconds),
      'ten words, times that': round(ten.seconds / none.seconds),
    };
  }
  console.table(rows);
}

export async function measureNames(startGateway) {
  const end = Math.floor(Date.now() / 1000) - 600;
  const log = yearLog(SIZE, end, crowd());
  const gateway = await startGateway(...newIndex(SIZE, end, `crowd-${SIZE}-${end}`).settings);
  await untilFilled(gateway, log);
  await timeSearches(gateway, log);
  await gateway.stop();
}
