// Starts servers on loopback, loads them with wrk, and reads what they used from /proc.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const run = promisify(execFile);

const MILLISECONDS_PER_TICK = 10;
const children = new Set();
process.on('exit', () => children.forEach((child) => child.kill()));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs `command(port)` and waits until it listens. */
export async function start(name, command, path, env = {}) {
  const port = await freePort();
  const [program, ...args] = command(port);
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  children.add(child);
  const stop = () => child.kill() && once(child, 'exit');
  const origin = `http://127.0.0.1:${port}`;
  const server = { name, origin, url: origin + path, pid: child.pid, stop };
  for (let tries = 0; tries < 2400 && child.exitCode === null; tries++) {
    if (await post(server, 'live', { query: '{ __typename }' }).catch(() => false)) return server;
    await sleep(25);
  }
  throw new Error(`${name} did not start`);
}

/** Waits for the gateway's readiness probe, as a load balancer would. */
export async function whenReady(gateway) {
  while ((await fetch(`${gateway.origin}/actuator/health/readiness`)).status === 503)
    await sleep(25);
  return gateway;
}

export async function post(server, token, body) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  return (await fetch(server.url, { method: 'POST', headers, body: JSON.stringify(body) })).text();
}

function cpuMilliseconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .split(') ')[1]
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) * MILLISECONDS_PER_TICK;
}

const statusOf = ({ pid }, name) =>
  Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
export const residentMebibytes = (server) => statusOf(server, 'VmRSS') / 1024;
export const threads = (server) => statusOf(server, 'Threads');

export async function liveHeapMebibytes({ pid }) {
  const { stdout } = await run('jcmd', [String(pid), 'GC.class_histogram'], { maxBuffer: 1 << 24 });
  return Math.round(/Total\s+\d+\s+(\d+)/.exec(stdout)[1] / 2 ** 20);
}

/** Every answer under load must be the one that the server gives when idle, or a refusal if allowed. */
export async function load(server, { token, body, connections, seconds, mayRefuse = false }) {
  const env = {
    ...process.env,
    TOKEN: token,
    BODY: JSON.stringify(body),
    EXPECTED: await post(server, token, body),
  };
  const cpuBefore = cpuMilliseconds(server);
  const wrk = run(
    'wrk',
    [
      '-t1',
      `-c${connections}`,
      `-d${seconds}s`,
      '--timeout',
      '40s',
      '-s',
      'request.lua',
      server.url,
    ],
    { env },
  );
  children.add(wrk.child);
  const result = JSON.parse((await wrk).stdout.split('\n').at(-1));
  if (result.wrong > 0 || (result.refused > 0 && !mayRefuse))
    throw new Error(`${server.name}: ${JSON.stringify(result)}`);
  return {
    ...result,
    rate: result.requests / result.seconds,
    cpu: (cpuMilliseconds(server) - cpuBefore) / result.requests,
  };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const round = (value) => Number(value.toPrecision(3));

/** Measures each subject in turn, three times over, and gives the median of each figure. */
export async function inTurns(subjects, measure) {
  const runs = subjects.map(() => []);
  for (let turn = 0; turn < 3; turn++) {
    for (const [i, subject] of subjects.entries()) runs[i].push(await measure(subject));
  }
  return runs.map((own) =>
    Object.fromEntries(Object.keys(own[0]).map((key) => [key, median(own.map((one) => one[key]))])),
  );
}
