import { once } from 'node:events';
import { createServer } from 'node:http';
import { after } from 'node:test';
import { createGatewayRuntime, getGraphQLWSOptions } from '@graphql-hive/gateway-runtime';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { gatewayConfig } from './gateway.config.js';

/** Serves Hive Gateway's runtime over HTTP and WebSocket, as its own command does. */
export async function startHive(supergraph) {
  const runtime = createGatewayRuntime({ ...gatewayConfig, supergraph, logging: 'error' });
  const server = createServer(runtime);
  const sockets = useServer(
    getGraphQLWSOptions(runtime, ({ extra }) => ({
      req: extra.request,
      request: new Request('http://127.0.0.1/graphql', { headers: extra.request.headers }),
    })),
    new WebSocketServer({ server, path: '/graphql' }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  after(async () => {
    await sockets.dispose();
    await runtime.dispose();
    server.close().closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}/graphql`;
}
