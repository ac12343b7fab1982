import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import eslintConfig from '../eslint.config.js';
import { ROOT } from './support/cli.js';

/** For each source file, the source files that it imports, for their types too. */
function importGraph() {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  return new Map(
    files.map((name) => {
      const file = name.replaceAll(sep, '/');
      const imports = readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g);
      return [file, [...imports].map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)];
    }),
  );
}

function cyclesIn(graph) {
  const cycles = [];
  const done = new Set();
  const visit = (file, way) => {
    if (way.includes(file)) cycles.push([...way.slice(way.indexOf(file)), file].join(' → '));
    if (way.includes(file) || done.has(file)) return;
    for (const next of graph.get(file)) visit(next, [...way, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

test('no source file imports itself by way of others', () => {
  const graph = importGraph();
  expect(cyclesIn(graph)).toEqual([]);
  expect(cyclesIn(graph.set('source/source.ts', ['pipeline.ts']))).not.toEqual([]);
});

function complaintsAbout(folder, code) {
  const { rules } = eslintConfig.findLast(({ files }) => files?.includes(`src/${folder}/**`));
  return new Linter().verify(code, { rules }).map(({ message }) => message);
}

test.each(["'/_cluster/health'", '`/${index}/_doc/1`', '/^_(?:x)|_bulk$/', "path === '_search'"])(
  'the lint rule keeps %s out of every folder but api',
  (code) => {
    expect(complaintsAbout('run', `(${code})`)).toEqual([expect.stringContaining('Only src/api')]);
    expect(complaintsAbout('api', `(${code})`)).toEqual([]);
  },
);

test('the lint rule keeps a folder from importing a later one', () => {
  const code = "import '../run/outcome.js';";
  expect([complaintsAbout('plan', code).length, complaintsAbout('report', code).length]).toEqual([1, 0]);
});
