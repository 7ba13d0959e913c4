import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { jar } from './gateway.js';

const run = (...args) =>
  promisify(execFile)('java', ['-XX:TieredStopAtLevel=1', '-jar', jar, ...args], { cwd: tmpdir() });

test('the jar knows its version', async () => {
  assert.match((await run('--version')).stdout, /^audit-graphql-gateway \d+\.\d+\.\d+\n$/);
});

test('check prints its report and nothing else, and exits', async () => {
  const { stdout, stderr } = await run('check', '--spring.profiles.active=demo');

  assert.match(stdout, /^Access mode: .*The gateway will work\..*settle-time=60s\n$/s);
  assert.equal(stderr, '');
});
