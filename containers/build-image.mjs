#!/usr/bin/env node
// Builds an image from Maven artifacts, for machines that cannot pull the official one.
//   node containers/build-image.mjs [VERSION] [--tag NAME] [--base IMAGE] [--host-java]
// The base must have bash, and Java 17 unless --host-java copies in this machine's (Linux only).
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DEFAULT_VERSION } from '../dist/config/choices.js';
import { getDistribution } from '../dist/server/own/distribution.js';

const OPTIONS = { tag: { type: 'string' }, base: { type: 'string' }, 'host-java': { type: 'boolean' } };

/** Its output goes to standard error, so that standard output has the tag alone. */
function run(program, args) {
  execFileSync(program, args, { stdio: ['ignore', process.stderr, process.stderr] });
}

async function buildImage(buildContext) {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [version = DEFAULT_VERSION] = positionals;
  const { home, modules, javaHome } = await getDistribution({ version }, { env: process.env, notify: console.error });
  cpSync(home, join(buildContext, 'elasticsearch'), { recursive: true });
  for (const file of ['Dockerfile', 'elasticsearch.yml', 'entrypoint.sh'])
    cpSync(new URL(file, import.meta.url), join(buildContext, file));

  const jdk = join(buildContext, 'jdk');
  if (values['host-java']) run(join(javaHome, 'bin', 'jlink'), ['--add-modules', 'ALL-MODULE-PATH', '--output', jdk]);
  else mkdirSync(jdk);

  const tag = values.tag ?? `doctest-elasticsearch:${version}`;
  const args = ['build', '--tag', tag];
  args.push('--label', `org.label-schema.version=${version}`, '--label', `doctest.modules=${modules.join(',')}`);
  if (values.base) args.push('--build-arg', `BASE=${values.base}`);
  run('docker', [...args, buildContext]);
  return tag;
}

const buildContext = mkdtempSync(join(tmpdir(), 'doctest-image-'));
try {
  console.log(await buildImage(buildContext));
} catch (error) {
  console.error(`The image was not built: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(buildContext, { recursive: true, force: true });
}
