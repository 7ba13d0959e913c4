import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auditServer } from 'graphql-http';
import { url } from './demo.js';

test('every audit of graphql-http passes', async () => {
  const results = await auditServer({ url });

  const failures = results
    .filter(({ status }) => status !== 'ok')
    .map(({ name, reason }) => `${name}: ${reason}`);
  assert.deepEqual(failures, []);
  assert.equal(results.length, 61);
});
