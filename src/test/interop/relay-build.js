import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { transformSync } from '@babel/core';
import compiler from 'relay-compiler';

/**
 * Builds a folder of an app's modules as its own toolchain would: with Relay's compiler, and then
 * with its Babel plugin. Returns a function that imports a built module.
 */
export function buildRelayApp(folderUrl, schema) {
  const folder = fileURLToPath(folderUrl);
  const output = join(folder, '__generated__');
  rmSync(output, { recursive: true, force: true });
  mkdirSync(output);
  writeFileSync(join(output, 'schema.graphql'), schema);
  execFileSync(compiler, ['--noWatchman'], { cwd: folder });
  // Node cannot find the named exports of react-relay, so the result is CommonJS.
  writeFileSync(join(output, 'package.json'), '{"type": "commonjs"}');
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.js'))) {
    const { code } = transformSync(readFileSync(join(folder, name), 'utf8'), {
      filename: join(output, name),
      plugins: [
        ['babel-plugin-relay', { artifactDirectory: output, eagerEsModules: false }],
        '@babel/plugin-transform-modules-commonjs',
      ],
    });
    writeFileSync(join(output, name), code);
  }
  return async (name) => (await import(pathToFileURL(join(output, name)))).default;
}
