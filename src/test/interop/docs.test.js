import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const squeeze = (text) => text.replace(/\s+/g, ' ').trim();
const tested = [
  'commands.js',
  'federation.test.js',
  'host/apollo/activity.js',
  'host/apollo/cache.js',
  'host/relay.js',
  'host/relay/Activity.js',
  'host/routers/apollo.js',
  'host/routers/gateway.config.js',
  'host/settings/demo.yaml',
  'host/settings/eu.yaml',
  'host/settings/prod.yaml',
  'host/subgraph/joins.js',
  'plain-clients.test.js',
  'sockets.js',
]
  .map(read)
  .map(squeeze);

for (const page of ['frontends.md', 'federation.md']) {
  test(`the code in ${page} is code that these tests run`, () => {
    const snippets = [...read(`../../../docs/${page}`).matchAll(/```\w*\r?\n(.*?)```/gs)].map(
      ([, code]) => squeeze(code),
    );

    assert.ok(snippets.length > 0);
    assert.deepEqual(
      snippets.filter((snippet) => !tested.some((source) => source.includes(snippet))),
      [],
    );
  });
}
