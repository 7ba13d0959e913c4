// A gateway that forwards tokens and has no index, so that each test can have a log of its own.
// It has a namespace and global ids, which must make no difference to the viewer.
import { startGatewayOn } from '../gateway.js';
import { open } from './chromium.js';
import { signIn } from './pages.js';
import { startPlatform } from './platform.js';

export async function startForwardingGateway(...settings) {
  const logs = new Map();
  const gateway = await startGatewayOn(
    await startPlatform(logs),
    '--audit.cache.ttl=0s',
    '--audit.live.poll-interval=200ms',
    '--audit.federation.namespace=Prod',
    '--audit.schema.global-ids=true',
    ...settings,
  );

  function tokenFor(log) {
    const token = `synthetic-${logs.size}`;
    logs.set(token, log);
    return token;
  }

  async function openViewer(t, log, search = '', { origin = gateway.origin, ...options } = {}) {
    const page = await open(t, `${origin}/viewer${search}`, options);
    await signIn(page, tokenFor(log));
    return page;
  }

  return { gateway, tokenFor, openViewer };
}
