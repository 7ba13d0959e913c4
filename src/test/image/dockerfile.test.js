// What building on this machine's own programs cannot show. It needs neither root nor Buildah.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { BUILT_INS, UTILITIES } from './posix.js';

const dockerfile = readFileSync(new URL('../../../Dockerfile', import.meta.url), 'utf8');

/** The commands of the RUN lines that call anything but Java, Maven and POSIX. */
function beyondPosix(text) {
  const options = { ...UTILITIES, ...BUILT_INS };
  return [...text.replaceAll('\\\n', ' ').matchAll(/^RUN (.+)/gm)]
    .flatMap(([, script]) => script.replace(/"[^"]*"|'[^']*'/g, 'TEXT').split(/&&|[|;`]|\$\(/))
    .map((command) => command.replace(/^[\s{}]+/, '').trim())
    .filter((command) => {
      const [program, ...words] = command.split(/\s+/);
      if (['', 'java', 'mvn'].includes(program)) return false;
      const letters = words.flatMap((word) => (word.startsWith('-') ? [...word.slice(1)] : []));
      return !(program in options && letters.every((letter) => options[program].includes(letter)));
    });
}

test('it uses nothing in its bases beyond Java, Maven and POSIX', () => {
  assert.deepEqual(beyondPosix(dockerfile), []);
});

test('another program or a GNU option would be noticed', () => {
  assert.deepEqual(
    beyondPosix('RUN mkdir -p /a \\\n && install -d /b | cp --archive /a /b || { rm -v /a; }'),
    ['install -d /b', 'cp --archive /a /b', 'rm -v /a'],
  );
});

test('each default base names its distribution', () => {
  const bases = [...dockerfile.matchAll(/^FROM \$\{(\w+)\}/gm)].map(([, name]) => name);

  assert.equal(bases.length, dockerfile.match(/^FROM /gm).length);
  for (const name of bases) assert.match(dockerfile, new RegExp(`^ARG ${name}=\\S+-noble$`, 'm'));
});
