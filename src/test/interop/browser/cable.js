import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A way to the gateway that can be cut, or can go quiet without a sign, until the test ends. */
export async function cableTo(t, origin) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(new URL(origin).port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const cable = {
    origin: `http://127.0.0.1:${server.address().port}`,
    cut() {
      isCut = true;
      sockets.forEach((socket) => socket.destroy());
    },
    mute: () => sockets.forEach((socket) => socket.unpipe()),
    mend: () => (isCut = false),
  };
  t.after(() => {
    cable.cut();
    server.close();
  });
  return cable;
}
