// The manual's shell commands, run as they are written.
import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { jar, newFolder } from './gateway.js';

const shell = (command, options) => promisify(execFile)('sh', ['-c', command], options);

async function printSchema(command, yaml, output) {
  const cwd = newFolder();
  symlinkSync(jar, join(cwd, 'audit-graphql-gateway.jar'));
  writeFileSync(join(cwd, 'application.yaml'), yaml);
  await shell(command, {
    cwd,
    env: { ...process.env, JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1' },
  });
  return readFileSync(join(cwd, output), 'utf8');
}

export const printSubgraph = (yaml) =>
  printSchema(
    'java -jar audit-graphql-gateway.jar schema --subgraph > prod.graphql',
    yaml,
    'prod.graphql',
  );

export const printClientSchema = (yaml) =>
  printSchema(
    'java -jar audit-graphql-gateway.jar schema > schema.graphql',
    yaml,
    'schema.graphql',
  );

const CURL = String.raw`
  curl "$GATEWAY/graphql" -H "Authorization: Bearer $TOKEN" \
    --json '{"query":"{auditEvents(first:1){nodes{id}}}"}'
`;

export const curl = async (origin, token) =>
  JSON.parse(
    (await shell(CURL, { env: { PATH: process.env.PATH, GATEWAY: origin, TOKEN: token } })).stdout,
  );
