import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT, start, withServers } from '../support/cli.js';
import { EVERYWHERE } from '../support/everywhere.js';
import { fence, folderWith, request, response, temporaryFolder, writeFiles } from '../support/pages.js';

const NPM = ['--no-audit', '--no-fund', '--prefer-offline'];
const SOON = { timeout: 60_000, interval: 100 };

async function succeed(program, args, cwd) {
  const { code, stdout, stderr } = await start(program, args, cwd).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

let top;
const project = (name) =>
  writeFiles(join(top, name), { 'package.json': { private: true, type: 'module' }, 'docs/a.md': EVERYWHERE });

beforeAll(async () => {
  top = temporaryFolder();
  const tarball = (await succeed('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', top], ROOT))
    .trim()
    .split('\n')
    .at(-1);
  await succeed('npm', ['install', ...NPM, join(top, tarball)], project('packed'));
});
afterAll(() => rmSync(top, { recursive: true, force: true }));

test('from the tarball, which ships containers/ and no tests or Vitest, npx doctest runs', async () => {
  const cwd = join(top, 'packed');
  expect(await succeed('npx', ['--no', 'doctest', 'docs/'], cwd)).toContain('3 passed');
  expect(readdirSync(join(cwd, 'node_modules/elasticsearch-doctest')).sort()).toEqual([
    'README.md',
    'containers',
    'dist',
    'docs',
    'package.json',
  ]);
  expect(existsSync(join(cwd, 'node_modules/vitest'))).toBe(false);
});

test('from a git URL too', async () => {
  const checkout = join(top, 'checkout');
  cpSync(ROOT, checkout, {
    recursive: true,
    filter: (path) => !/^(?:node_modules|dist|\.git)$/.test(path.slice(ROOT.length)),
  });
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Save']])
    await succeed('git', ['-c', 'user.name=test', '-c', 'user.email=test@invalid', ...args], checkout);
  await succeed('npm', ['install', ...NPM, `git+file://${checkout}`], project('cloned'));
  expect(await succeed('npx', ['--no', 'doctest', 'docs/'], join(top, 'cloned'))).toContain('3 passed');
});

test('the API runs, and its types check', async () => {
  const program = `import { defineConfig, DoctestError, lint, run, type Report } from 'elasticsearch-doctest';
const report: Report = await run({ paths: ['docs'], ...defineConfig({ strict: true }) });
// @ts-expect-error A misspelt option is caught by the types, and at run time.
const error: unknown = await lint({ stirct: true }).catch((thrown: unknown) => thrown);
console.log(report.summary.passed, error instanceof DoctestError && error.exitCode);`;
  const cwd = writeFiles(join(top, 'packed'), { 'use.ts': program });
  await succeed(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict', '--module', 'nodenext', '--types', 'node', 'use.ts'],
    cwd,
  );
  expect(await succeed(process.execPath, ['use.js'], cwd)).toBe('3 2\n');
});

const COUNT = request('GET /a/_count', 'TEST[setup:one]') + response('{\n  "count": 2,\n  ...\n}');

/** A project with the installed package, and the Vitest of this checkout. */
function vitestProject(files = {}) {
  const cwd = folderWith({
    'vitest.config.mjs':
      "import doctest from 'elasticsearch-doctest/vitest';\nexport default { plugins: [doctest({ cache: false })] };",
    'docs/a.md': EVERYWHERE,
    'docs/b.md': COUNT + request('GET /later', 'TEST[skip:not yet]'),
    'docs/c.adoc': 'Only prose.',
    'docs/setups/one.console': 'PUT /a/_doc/1?refresh\n{}\n',
    ...files,
  });
  mkdirSync(join(cwd, 'node_modules'));
  cpSync(join(top, 'packed/node_modules/elasticsearch-doctest'), join(cwd, 'node_modules/elasticsearch-doctest'), {
    recursive: true,
  });
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((one) => !one.startsWith('.')))
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  const vitest = (args, env = {}) =>
    start(process.execPath, [join(ROOT, 'node_modules/vitest/vitest.mjs'), ...args], cwd, { NO_COLOR: '1', ...env });
  return { cwd, vitest };
}

test('under Vitest, pages share one server, and a failure shows a frame of the page', async () => {
  const { code, stdout, stderr } = await vitestProject().vitest(['run'], {
    DOCTEST_CACHE_DIR: withServers(folderWith()),
  }).ended;
  expect([code, stdout]).toEqual([1, expect.stringMatching(/Tests +1 failed \| 3 passed \| 2 skipped/)]);
  expect(stderr.match(/Starting Elasticsearch/g)).toHaveLength(1);
  expect(stderr).toMatch(/count differs[^]*docs\/b\.md:8:12[^]* 8\| +"count": 2,\n +\| +\^/);
});

test("Vitest's filters, shards and reporters work", async () => {
  const { vitest } = vitestProject();
  const tests = async (...args) => {
    const { testResults } = JSON.parse((await vitest(['run', '--reporter=json', ...args]).ended).stdout);
    return testResults
      .flatMap(({ assertionResults }) => assertionResults)
      .filter(({ status }) => status === 'passed' || status === 'failed')
      .map(({ title }) => title);
  };
  expect(await tests('-t', 'FROM lakes')).toEqual(['FROM lakes | KEEP depth']);
  expect(await tests('docs/b.md')).toEqual(['GET /a/_count']);
  expect([...(await tests('--shard=1/2')), ...(await tests('--shard=2/2'))]).toHaveLength(4);
});

test('under Vitest, an included snippet runs in its page, and curl runs too', async () => {
  const { vitest } = vitestProject({
    'docs/more/page.md': `${request('PUT /a/_doc/1\n{}')}:::{include} _snippets/count.md\n:::\n`,
    'docs/more/_snippets/count.md': `\n\n${request('GET /a/_count')}${response('{ "count": 7, ... }')}`,
    'docs/more/curl.md': fence('sh', 'curl -X PUT localhost:9200/boats'),
  });
  const { testResults } = JSON.parse((await vitest(['run', '--reporter=json', 'docs/more']).ended).stdout);
  const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
  expect(tests.map(({ title, status }) => `${title}: ${status}`).sort()).toEqual([
    'GET /a/_count: failed',
    'PUT /a/_doc/1: passed',
    'curl -X PUT localhost:9200/boats: passed',
    'runs in the page that includes it: skipped',
  ]);
  expect(tests.flatMap(({ failureMessages }) => failureMessages).join()).toMatch(/count differs[^]*count\.md:8:12/);
});

test("Vitest's watch mode follows a page and its setup", async () => {
  const { cwd, vitest } = vitestProject();
  const { child, output, ended } = vitest(['watch', 'docs/b.md']);
  onTestFinished(() => child.kill('SIGTERM') && ended);
  const after = (files) => {
    output.stdout = '';
    writeFiles(cwd, files);
    return expect.poll(() => output.stdout, SOON);
  };
  await after({}).toMatch(/1 failed[^]*Watching|1 failed[^]*Waiting/);
  await after({ 'docs/b.md': COUNT.replace('2', '1') }).toMatch(/Tests +1 passed[^]*Waiting/);
  await after({ 'docs/setups/one.console': 'PUT /a\n' }).toMatch(/Tests +1 failed/);
});
