// A real nginx, with the configuration that the manual gives.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { eventually } from './pages.js';

const manual = readFileSync(new URL('../../../../docs/deployment.md', import.meta.url), 'utf8');
const [, locations] = /```nginx\r?\n(.*?)```/s.exec(manual);

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs until the calling test file ends, and gives its own origin. */
export async function startNginx(gatewayOrigin) {
  const folder = mkdtempSync(join(tmpdir(), 'audit-nginx-'));
  const address = `127.0.0.1:${await freePort()}`;
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${temporaryPaths.join(' ')}
      server { listen ${address}; ${locations.replace('http://127.0.0.1:8080', gatewayOrigin)} }
    }`,
  );
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: 'inherit',
  });
  after(async () => {
    nginx.kill();
    await once(nginx, 'exit');
    rmSync(folder, { recursive: true });
  });
  await eventually(async () => (await fetch(`http://${address}/`)).status, 404);
  return `http://${address}`;
}
