import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const jar =
  process.env.GATEWAY_JAR ??
  fileURLToPath(new URL('../../../target/audit-graphql-gateway.jar', import.meta.url));

/** The build also leaves the jar unpacked, with an archive of its classes that halves a start. */
const unpacked = fileURLToPath(new URL('../../../target/unpacked/', import.meta.url));
const launch = process.env.GATEWAY_JAR
  ? ['-jar', jar]
  : [
      `-XX:SharedArchiveFile=${unpacked}classes.jsa`,
      '-jar',
      `${unpacked}audit-graphql-gateway.jar`,
    ];

/** Settings with which the demo reads the platform for everything, so that pages can be short. */
export const NO_INDEX = ['--audit.index.path=', '--audit.upstream.page-size=128'];

/** A temporary folder, which is deleted when the calling test file ends. */
export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'audit-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const startGateway = (...settings) => startJar('--spring.profiles.active=demo', ...settings);

/** A gateway for a platform that the test simulates. */
export const startGatewayOn = (platform, ...settings) =>
  startJar(`--audit.upstream.url=${platform}`, ...settings);

/** Runs the built jar, from outside the checkout, until the calling test file ends. */
export async function startJar(...settings) {
  const java = spawn(
    'java',
    [
      '-Xmx256m',
      '-XX:TieredStopAtLevel=1',
      '-XX:+UseSerialGC',
      ...launch,
      '--server.port=0',
      '--audit.index.warm-up=0s',
      ...settings,
    ],
    {
      cwd: tmpdir(),
      env: { ...process.env, REINFER_TOKEN: '' },
      stdio: ['ignore', 'pipe', 'inherit'],
    },
  );
  const exited = once(java, 'exit');
  process.on('exit', () => java.kill());
  const stop = () => java.kill() && exited;
  after(stop);

  const output = [];
  const origin = await new Promise((resolve, reject) => {
    createInterface(java.stdout).on('line', (line) => {
      output.push(line);
      const ready = /GraphiQL is at (.+)\/graphiql/.exec(line);
      if (ready) resolve(ready[1]);
    });
    exited.then(() =>
      reject(
        new Error(`The gateway did not start. Run "mvn package" first.\n${output.join('\n')}`),
      ),
    );
  });
  return { origin, url: `${origin}/graphql`, output, stop };
}

/** The data of a query that must succeed. */
export async function query(url, document, variables, headers = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query: document, variables }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

/** Repeats the assertions until they pass. */
export async function until(assertions) {
  for (const deadline = Date.now() + 30_000; ; await sleep(25)) {
    try {
      return await assertions();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
    }
  }
}
