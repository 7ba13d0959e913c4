import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { NO_INDEX, jar, startJar } from './gateway.js';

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

test("the manual's settings for a frontend serve the demo to an app on another origin", async () => {
  const settings = new URL('host/settings/demo.yaml', import.meta.url);
  const { url } = await startJar(`--spring.config.additional-location=${settings}`, ...NO_INDEX);
  const origin = 'http://localhost:5173';

  const response = await fetch(url, {
    method: 'POST',
    headers: { origin, 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ prodAuditEvents(first: 1) { nodes { id } } }' }),
  });

  assert.equal(response.headers.get('access-control-allow-origin'), origin);
  const [{ id }] = (await response.json()).data.prodAuditEvents.nodes;
  assert.match(Buffer.from(id, 'base64url').toString(), /^ProdAuditEvent:/);
});
