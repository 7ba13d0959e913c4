// Builds and runs the Dockerfile with no registry and no container engine. It needs root.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { UTILITIES } from './posix.js';

export const checkout = fileURLToPath(new URL('../../..', import.meta.url));

// What a JRE has that the gateway could use, and the compiler for Maven.
const MODULES =
  'java.se,jdk.charsets,jdk.compiler,jdk.crypto.ec,jdk.httpserver,jdk.localedata,jdk.management,jdk.naming.dns,jdk.net,jdk.unsupported,jdk.zipfs';
// The base has no other utility, so a build that needs one fails. Maven's script calls the last five.
const PROGRAMS = ['sh', ...Object.keys(UTILITIES), 'dirname', 'expr', 'ls', 'tr', 'uname'];

const work = mkdtempSync(join(tmpdir(), 'audit-image-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

export const output = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', cwd: checkout, maxBuffer: 1 << 26 }).trim();
const buildah = (...args) =>
  output(
    'buildah',
    '--storage-driver=vfs',
    `--root=${work}/store`,
    `--runroot=${work}/run`,
    ...args,
  );

/** A stand-in for Temurin's images, made of this machine's JDK, Maven and C library. */
function makeBase() {
  const container = buildah('from', 'scratch');
  const root = buildah('mount', container);
  const copy = (from, to = from) => cpSync(from, join(root, to), { dereference: true });

  output('jlink', `--add-modules=${MODULES}`, `--output=${root}/opt/java`);
  const maven = /^Maven home: (.+)/m.exec(output('mvn', '--batch-mode', '--version'))[1];
  output('cp', '--recursive', '--dereference', maven, `${root}/opt/maven`);
  const programs = PROGRAMS.map((name) => output('which', name));
  programs.forEach((path, i) => copy(path, `bin/${PROGRAMS[i]}`));
  const linked = output(
    'sh',
    '-c',
    `ldd ${programs.join(' ')} ${root}/opt/java/lib/server/libjvm.so ${root}/opt/java/bin/java ${root}/opt/java/lib/lib*.so 2>&1`,
  );
  new Set(linked.match(/(?<=\s)\/(usr\/)?lib\S+(?= \()/g)).forEach((library) => copy(library));
  output('cp', '--recursive', '--parents', '/usr/lib/locale/C.utf8', root);
  mkdirSync(join(root, 'etc'), { recursive: true });
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/root:/bin/sh\n');
  writeFileSync(join(root, 'etc/hosts'), '127.0.0.1 localhost\n');
  mkdirSync(join(root, 'tmp'));
  chmodSync(join(root, 'tmp'), 0o1777);

  const settings = [
    'PATH=/opt/java/bin:/opt/maven/bin:/bin',
    'JAVA_HOME=/opt/java',
    'LANG=C.UTF-8',
  ];
  buildah('config', ...settings.map((setting) => `--env=${setting}`), container);
  return buildah('commit', '--quiet', '--rm', '--disable-compression', container);
}

/** Maven shares this machine's local repository, so it has nothing to download. */
export function buildImage(commit) {
  const base = makeBase();
  buildah(
    'bud',
    '--isolation=chroot',
    '--pull-never',
    '--quiet',
    `--volume=${homedir()}/.m2:/root/.m2`,
    `--build-arg=BUILD_IMAGE=${base}`,
    `--build-arg=RUNTIME_IMAGE=${base}`,
    `--build-arg=COMMIT=${commit}`,
    '--tag=gateway',
    '.',
  );
  return {
    config: JSON.parse(buildah('inspect', '--type=image', 'gateway')).OCIv1.config,
    root: buildah('mount', buildah('from', '--pull-never', 'gateway')),
  };
}

/** A folder of files that any user can read, to mount. */
export function newFolder(files) {
  const folder = mkdtempSync(join(work, 'files-'));
  chmodSync(folder, 0o755);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** As an engine makes one: empty, and with the owner and mode that the image gives its path. */
export function newVolume(image, path) {
  const volume = join(mkdtempSync(join(work, 'volume-')), 'data');
  output('cp', '--archive', join(image.root, path), volume);
  return volume;
}

/**
 * As `docker run --read-only --network=host`: the entry point is process 1, with the image's user,
 * variables and folder. It can write only to its volumes.
 */
export function runImage(image, { args = [], env = {}, volumes = {} }) {
  const { root, config } = image;
  const anonymous = Object.keys(config.Volumes).map((path) => [path, newVolume(image, path)]);
  const mounts = Object.entries({ '/dev': '/dev', ...Object.fromEntries(anonymous), ...volumes });
  for (const path of ['/proc', ...mounts.map(([path]) => path)])
    mkdirSync(join(root, path), { recursive: true });
  const setUp = [
    `mount --bind ${root} ${root}`,
    `mount -t proc proc ${root}/proc`,
    ...mounts.map(([path, source]) => `mount --bind ${source} ${root}${path}`),
    `mount -o remount,bind,ro ${root}`,
    'exec "$@"',
  ].join(' && ');
  const [user, group] = config.User.split(':');
  const variables = [...config.Env, ...Object.entries(env).map((pair) => pair.join('='))];
  const namespaces = spawn('unshare', [
    ...['--mount', '--pid', '--fork', 'sh', '-c', setUp, 'sh'],
    ...['env', '-i', ...variables, output('which', 'unshare')],
    ...[`--root=${root}`, `--wd=${config.WorkingDir}`, `--setuid=${user}`, `--setgid=${group}`],
    ...config.Entrypoint,
    ...args,
  ]);

  let text = '';
  for (const stream of [namespaces.stdout, namespaces.stderr])
    stream.on('data', (chunk) => (text += chunk));
  const ended = once(namespaces, 'close').then(([status]) => ({ status, text }));
  const isRunning = () => namespaces.exitCode === null && namespaces.signalCode === null;
  const signal = (name) => {
    const children = `/proc/${namespaces.pid}/task/${namespaces.pid}/children`;
    const entryPoint = isRunning() && Number(readFileSync(children, 'utf8'));
    if (entryPoint) process.kill(entryPoint, name);
    return ended;
  };
  after(() => signal('SIGKILL'));

  async function whenServing() {
    for (; isRunning(); await sleep(50)) {
      const port = /GraphiQL is at http:.+:(\d+)\/graphiql/.exec(text)?.[1];
      if (port) return `http://127.0.0.1:${port}`;
    }
    throw new Error(`The gateway did not start.\n${text}`);
  }
  return { ended, signal, whenServing };
}
