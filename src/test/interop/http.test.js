import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auditServer } from 'graphql-http';
import { NO_INDEX, startGateway } from './gateway.js';

const { url } = await startGateway(...NO_INDEX);

test('every audit of graphql-http passes', async () => {
  const results = await auditServer({ url });

  const failures = results
    .filter(({ status }) => status !== 'ok')
    .map(({ name, reason }) => `${name}: ${reason}`);
  assert.deepEqual(failures, []);
  assert.equal(results.length, 61);
});
