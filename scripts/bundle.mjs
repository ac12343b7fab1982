// Joins the compiled command into one file. Node takes longer to load its hundreds of modules than to test a page.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Most runs load these, or they come only as ES modules. The other dependencies are loaded when they are needed. */
const BUNDLED = [
  'csv-parse',
  'fastest-levenshtein',
  'ignore',
  'picomatch',
  'remark-parse',
  'unbash',
  'unified',
  'yaml',
  'zod',
];

function manifestOf(folder) {
  return JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8'));
}

function licenceOf(folder) {
  const { name, version, license } = manifestOf(folder);
  const file = readdirSync(join(ROOT, folder)).find((one) => /^licen[cs]e/i.test(one));
  if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
  return `${name} ${version} (${license})\n\n${readFileSync(join(ROOT, folder, file), 'utf8').trim()}\n`;
}

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: ['dist/cli/main.js'],
  outfile: 'dist/bundle/command.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  // In an ES module, every dependency that is left out would be loaded at the start.
  format: 'cjs',
  external: Object.keys(manifestOf('.').dependencies).filter((name) => !BUNDLED.includes(name)),
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  metafile: true,
});

const folders = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const licences = [...new Set(folders)].sort().map(licenceOf);
writeFileSync(join(ROOT, 'dist/bundle/LICENSES.txt'), licences.join('\n----------\n\n'));
