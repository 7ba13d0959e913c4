// The pages of a gateway that has a name, a namespace and global ids.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildClientSchema, getIntrospectionQuery, parse, validate } from 'graphql';
import { query } from '../gateway.js';
import { checkLooks } from './chromium.js';
import { startForwardingGateway } from './forwarding.js';
import { chips, click, download, drawnIds, eventually, runInGraphiQl, see } from './pages.js';
import { Log } from './platform.js';

const { gateway, tokenFor, openViewer } = await startForwardingGateway('--audit.name=R&D <Zürich>');

test("the page and its files have the gateway's name, and its links the platform's ids", async (t) => {
  const log = new Log(5);
  const { event_id, timestamp } = log.events[2];
  const page = await openViewer(t, log, `?datasetIds=dataset-2`);

  await eventually(() => chips(page), ['Dataset Set 2']);
  await eventually(() => drawnIds(page), [event_id]);
  assert.equal(await page.title(), 'R&D <Zürich>: Audit log');
  await see(page, 'Audit log of R&D <Zürich>');
  const csv = await download(page, 'Events as CSV');
  assert.match(csv.name, /^audit-events-R-D-Zürich-\d+T\d+Z\.csv$/);
  assert.match(csv.lines[1], new RegExp(`^${event_id},${timestamp}`));
  await checkLooks(page, 'named');

  const linked = await openViewer(t, log, `?event=${event_id}&eventTime=${timestamp}`);
  await linked.getByRole('dialog').getByText(event_id).first().waitFor();
});

test("GraphiQL's examples and the viewer's query have the namespace's names", async (t) => {
  const log = new Log(5);
  const page = await openViewer(t, log);
  const authorization = `Bearer ${tokenFor(log)}`;
  const schema = buildClientSchema(await query(gateway.url, getIntrospectionQuery()));

  const [graphiQl] = await Promise.all([
    page.context().waitForEvent('page'),
    click(page, 'Open in GraphiQL'),
  ]);
  await click(graphiQl, 'Headers');
  await graphiQl.locator('.graphiql-editor-tool .CodeMirror:visible').click();
  await graphiQl.keyboard.insertText(JSON.stringify({ authorization }));
  await runInGraphiQl(graphiQl, `"id": "${log.newestIds()[0]}"`);

  const examples = await graphiQl.locator('.example').allTextContents();
  assert.equal(examples.length, 12);
  for (const example of examples) {
    assert.deepEqual(validate(schema, parse(example)), []);
    if (!example.includes('subscription')) await query(gateway.url, example, {}, { authorization });
  }
});
