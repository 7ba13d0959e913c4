import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { jar } from './gateway.js';

const run = (...args) =>
  promisify(execFile)('java', ['-XX:TieredStopAtLevel=1', '-jar', jar, ...args], { cwd: tmpdir() });

test('the jar knows its version', async () => {
  assert.match((await run('--version')).stdout, /^audit-graphql-gateway \d+\.\d+\.\d+ \(commit /);
});

test('its bill of materials lists every library in it', () => {
  const unzip = (...args) => execFileSync('unzip', args, { encoding: 'utf8' });
  const bill = JSON.parse(unzip('-p', jar, 'META-INF/sbom/application.cdx.json'));
  const listed = bill.components.map(({ name, version }) => `${name}-${version}.jar`);
  const packed = unzip('-Z1', jar).match(/(?<=^BOOT-INF\/lib\/).+/gm);

  assert.equal(bill.bomFormat, 'CycloneDX');
  // The Boot plugin adds its own tool for unpacking.
  assert.match(
    packed.filter((name) => !listed.includes(name)).join(),
    /^spring-boot-jarmode[^,]+$/,
  );
  for (const library of ['graphiql', 'react', 'react-dom', 'htm', 'uplot'])
    assert.ok(bill.components.some(({ name }) => name === library));
});

test('check prints its report and nothing else, and exits', async () => {
  const { stdout, stderr } = await run('check', '--spring.profiles.active=demo');

  assert.match(stdout, /^Access mode: .*The gateway will work\..*settle-time=60s\n$/s);
  assert.equal(stderr, '');
});
