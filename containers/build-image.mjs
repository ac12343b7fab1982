#!/usr/bin/env node
// Builds an image from Maven artifacts, for machines that cannot pull the official one.
//   node containers/build-image.mjs [VERSION] [--tag NAME] [--base IMAGE] [--host-java]
// The base must have bash, and Java 17 unless --host-java copies in this machine's (Linux only).
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DEFAULT_VERSION } from '../dist/config/choices.js';
import { homeOf } from '../dist/server/own/jvm.js';
import { findJavaHome } from '../dist/server/own/programs.js';

const context = mkdtempSync(join(tmpdir(), 'doctest-image-'));
try {
  const options = { tag: { type: 'string' }, base: { type: 'string' }, 'host-java': { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [version = DEFAULT_VERSION] = positionals;
  const tag = values.tag ?? `doctest-elasticsearch:${version}`;
  const home = await homeOf({ version }, { env: process.env, notify: console.error });
  cpSync(home, join(context, 'elasticsearch'), { recursive: true });
  for (const file of ['Dockerfile', 'elasticsearch.yml', 'entrypoint.sh'])
    cpSync(new URL(file, import.meta.url), join(context, file));

  const run = (program, ...args) => execFileSync(program, args, { stdio: ['ignore', 2, 2] });
  const jdk = join(context, 'jdk');
  if (values['host-java'])
    run(join(findJavaHome(process.env), 'bin', 'jlink'), '--add-modules', 'ALL-MODULE-PATH', '--output', jdk);
  else mkdirSync(jdk);

  const labels = [
    `org.label-schema.version=${version}`,
    `doctest.modules=${readdirSync(join(home, 'modules')).join(',')}`,
  ];
  const base = values.base ? ['--build-arg', `BASE=${values.base}`] : [];
  run('docker', 'build', '--tag', tag, ...base, ...labels.flatMap((label) => ['--label', label]), context);
  console.log(tag);
} catch (error) {
  console.error(`The image was not built: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(context, { recursive: true, force: true });
}
