// A guarded gateway with an index, below a path and with a type prefix.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { newFolder, startGatewayOn } from '../gateway.js';
import { checkLooks, open } from './chromium.js';
import {
  chips,
  click,
  download,
  drawnIds,
  eventually,
  field,
  rows,
  runInGraphiQl,
  search,
  see,
  signIn,
  startExport,
  total,
} from './pages.js';
import { Log, MARKUP, hold, now, startPlatform } from './platform.js';

const TOKEN = 'synthetic-token';
const log = new Log(10_500);
const odd = log.add(now() - 3000, {
  event_type: `<script>alert(1)</script>`,
  actor_user_id: 'user-0',
  dataset_ids: ['dataset-1', 'dataset-2', 'dataset-3'],
  user_ids: ['not-described'],
  note: `${MARKUP} \u202Eexe.txt ${'long'.repeat(100)}`,
  size: 'number:9007199254740993',
});

// Until this is released, the platform stalls on the middle of the log, so the fill stops there.
const gap = [6000, 6200].map((i) => log.events[i].event_id);
const fill = hold();
log.intercept = (query) =>
  log.page(query).audit_events.some(({ event_id }) => gap.includes(event_id))
    ? fill.released
    : undefined;

const folder = newFolder();
const { origin } = await startGatewayOn(
  await startPlatform(new Map([['service', log]])),
  '--audit.upstream.token=service',
  `--audit.access.tokens=${TOKEN}`,
  `--audit.index.path=${folder}`,
  '--audit.limits.operation-calls=12',
  '--audit.federation.type-prefix=Cm',
  '--audit.live.poll-interval=200ms',
  '--server.servlet.context-path=/audit',
);

async function openViewer(t, query = '') {
  const page = await open(t, `${origin}/viewer${query}`);
  await signIn(page, TOKEN);
  return page;
}

test('a filling index shows its progress, and the count follows by itself', async (t) => {
  t.after(fill.release);
  const page = await openViewer(t);

  await see(page, /The index is filling/);
  await see(page, /[1-9][\d,]* events so far, up to /);
  await page.locator('progress[value]').waitFor();
  const share = Number(await page.getByRole('progressbar').getAttribute('value'));
  assert.ok(0 < share && share < 0.6, `${share}`);
  await eventually(async () => (await drawnIds(page))[0], odd.event_id);
  await checkLooks(page, 'filling');

  fill.release();
  assert.equal(await total(page), log.events.length);
  await page.getByRole('progressbar').waitFor({ state: 'detached' });
});

test('it asks for a token, and keeps it out of URLs and storage', async (t) => {
  const page = await open(t, `${origin}/viewer?eventTypes=export_dataset`);
  const urls = [];
  page.on('request', (request) => urls.push(request.url()));

  await field(page, 'Token').waitFor();
  assert.equal(await page.getByRole('alert').count(), 0);
  await signIn(page, 'wrong');
  await see(page, 'That token cannot be used');
  await checkLooks(page, 'token');
  await signIn(page, 'tökén');
  await see(page, 'only plain letters');
  await signIn(page, ` "Bearer ${TOKEN}" `);

  const expected = log.newestIds((event) => event.event_type === 'export_dataset');
  assert.equal(await total(page), expected.length);
  const { lines } = await download(page, 'Events as JSON Lines');
  assert.deepEqual(
    lines.map((line) => JSON.parse(line).id),
    expected,
  );

  assert.deepEqual(
    [...urls, page.url()].filter((url) => url.includes(TOKEN)),
    [],
  );
  assert.deepEqual(await page.context().storageState({ indexedDB: true }), {
    cookies: [],
    origins: [],
  });
  assert.deepEqual(await page.evaluate('[sessionStorage.length, history.state]'), [0, null]);
  await page.reload();
  await signIn(page, TOKEN);
  assert.equal(await total(page), expected.length);
});

test('ten thousand rows load as the page scrolls, each in its place, with few drawn', async (t) => {
  const page = await openViewer(t);
  const expected = log.newestIds();
  const places = () =>
    rows(page).evaluateAll((all) => all.map((row) => [row.ariaRowIndex - 2, row.dataset.eventId]));
  async function scrollTo(share) {
    await page.evaluate(
      `scrollTo(0, ${share} * document.body.scrollHeight); new Promise(requestAnimationFrame)`,
    );
    const drawn = await places();
    assert.ok(drawn.length < 60, `${drawn.length}`);
    assert.deepEqual(
      drawn,
      drawn.map(([index]) => [index, expected[index]]),
    );
    return drawn.map(([index]) => index);
  }

  await eventually(async () => (await scrollTo(1)).at(-1), 10_500);
  await see(page, 'End of results: 10,501 events');
  await eventually(async () => (await scrollTo(0.5)).includes(5250), true);
  await eventually(async () => (await scrollTo(0))[0], 0);
});

test('names and details stay text, to the last digit', async (t) => {
  const page = await openViewer(t, `?search=${encodeURIComponent('<script>')}`);

  await eventually(() => drawnIds(page), [odd.event_id]);
  await see(page.getByRole('list', { name: 'Top actors' }), MARKUP);
  await see(rows(page), 'and 3 more');
  await field(page, 'Actor').fill('<img');
  await page.getByRole('option', { name: MARKUP }).click();
  assert.deepEqual(await chips(page), ['Text <script>', `Actor ${MARKUP}`]);
  await see(page, 'Events per minute');
  await checkLooks(page, 'markup');

  await rows(page).getByText(odd.event_type).click();
  const details = await page.getByRole('dialog').locator('pre').textContent();
  assert.equal(JSON.parse(details).note, odd.note);
  assert.match(details, /\\u202eexe.*"size": 9007199254740993/s);
  for (const name of ['not-described', 'Set 1', 'Set 2', 'Set 3', MARKUP]) {
    await page.getByRole('dialog').getByRole('link', { name, exact: true }).waitFor();
  }
  assert.equal(await page.locator('main :is(img, b, script)').count(), 0);
  await checkLooks(page, 'markup-event');
});

test('a picker completes from a list that is too long for one answer', async (t) => {
  const page = await openViewer(t, '?eventTypes=none');
  const options = page.getByRole('listbox').getByRole('option');

  // By name, this one is not among the first thousand.
  await field(page, 'Dataset').fill('set 998');
  await eventually(() => options.allTextContents(), ['Set 998 synthetic/set-998']);
  await field(page, 'Actor').fill('zoe');
  await eventually(() => options.allTextContents(), ['Synthetic Zoë user+1@synthetic.example']);
});

test('a slow answer never overwrites a newer one', async (t) => {
  const page = await openViewer(t);
  await total(page);
  // The answers to the first search are held in the page, where cancelling no longer stops them.
  await page.evaluate(() => {
    const { fetch } = globalThis;
    const released = new Promise((resolve) => (globalThis.release = resolve));
    Object.assign(globalThis, { held: 0, consumed: 0 });
    globalThis.fetch = async (url, request) => {
      if (!request.body.includes('robot')) return fetch(url, request);
      const response = await fetch(url, { ...request, signal: null });
      const chunks = [new Uint8Array(await response.arrayBuffer())];
      globalThis.held++;
      await released;
      function pull(stream) {
        if (chunks.length) return stream.enqueue(chunks.pop());
        stream.close();
        globalThis.consumed++;
      }
      const body = new ReadableStream({ pull }, { highWaterMark: 0 });
      return new Response(body, { headers: response.headers });
    };
  });

  await search(page, 'robot');
  await eventually(() => page.evaluate('held'), 2);
  await see(page, 'Loading events');
  assert.equal(await rows(page).count(), 0);
  await checkLooks(page, 'loading');
  await search(page, 'exe.txt');
  await eventually(() => drawnIds(page), [odd.event_id]);
  await page.evaluate('release()');
  await eventually(() => page.evaluate('consumed'), 2);
  // React renders in order, so once the dialog shows, so would anything that the answers changed.
  await rows(page).getByText(odd.event_type).click();
  await page.getByRole('dialog').waitFor();

  assert.deepEqual([await total(page), await drawnIds(page)], [1, [odd.event_id]]);
});

test('"Sign out" forgets a pasted token in every tab, with no network', async (t) => {
  const page = await openViewer(t, '?search=exe.txt');
  const otherTab = await page.context().newPage();
  await otherTab.goto(page.url());
  await signIn(otherTab, TOKEN);
  await rows(otherTab).first().waitFor();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    startExport(page, 'Events as CSV'),
  ]);
  await checkLooks(page, 'pasted-token');

  await page.context().setOffline(true);
  await click(page, 'Sign out');

  for (const tab of [page, otherTab]) {
    assert.equal(await field(tab, 'Token').inputValue(), '');
    assert.equal(await rows(tab).count(), 0);
  }
  await page.context().setOffline(false);
  await assert.rejects(otherTab.goto(file.url()), /ERR_FILE_NOT_FOUND/);
  await signIn(page, TOKEN);
  assert.equal(await total(page), 1);
});

test('a page that the browser keeps for Back has neither its rows nor its token', async (t) => {
  const page = await openViewer(t);
  await rows(page).first().waitFor();
  // Playwright turns that cache off, so the test sends the events that the browser would.
  const send = (type) =>
    page.evaluate(`dispatchEvent(new PageTransitionEvent('${type}', { persisted: true }))`);

  await send('pagehide');
  assert.equal(await rows(page).count(), 0);
  await send('pageshow');
  await field(page, 'Token').waitFor();
});

test('in GraphiQL, a typed token reaches a subscription, is never saved, and can be forgotten', async (t) => {
  const page = await open(t, `${origin}/viewer`);
  const saved = () => page.evaluate('JSON.stringify(localStorage)');
  const history = { queries: [{ query: '{ earlier }', headers: `Bearer ${TOKEN}` }] };
  await page.evaluate(
    (value) => globalThis.localStorage.setItem('graphiql:queries', value),
    JSON.stringify(history),
  );
  await page.goto(`${origin}/`);
  const news = setInterval(() => log.add(now()), 300);
  t.after(() => clearInterval(news));

  await click(page, 'Live');
  assert.doesNotMatch(await saved(), new RegExp(TOKEN));
  await click(page, 'Headers');
  await page.locator('.graphiql-editor-tool .graphiql-editor:not(.hidden) .CodeMirror').click();
  await page.keyboard.insertText(`{"Authorization": "Bearer ${TOKEN}"}`);
  const [socket] = await Promise.all([
    page.waitForEvent('websocket'),
    runInGraphiQl(page, '"cursor"'),
  ]);
  assert.match(await saved(), /earlier.*subscription Live/);
  assert.doesNotMatch(await saved(), new RegExp(TOKEN));

  await Promise.all([socket.waitForEvent('close'), click(page, 'Sign out')]);
  await page.locator('.result-window', { hasText: '"cursor"' }).waitFor({ state: 'detached' });
  assert.doesNotMatch(await saved(), /earlier/);
  await click(page, 'Statistics');
  await runInGraphiQl(page, 'UNAUTHENTICATED');
});
