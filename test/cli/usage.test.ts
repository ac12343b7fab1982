import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FLAGS } from '../../src/cli/flags.js';
import { doctest, ROOT, startDoctest } from '../support/cli.js';
import { fence, folderWith, request } from '../support/pages.js';

/** With no Java on the path, a test that tried to start a server would fail. */
const bare = (cwd) => ({ DOCTEST_CACHE_DIR: join(cwd, '.cache'), PATH: '', JAVA_HOME: '', ES_JAVA_HOME: '' });
const run = (files, args, env = {}, cwd = folderWith(files)) => doctest(cwd, args, { ...bare(cwd), ...env });
const PAGE = { 'a.md': request('GET /x') };

test('--help fits a screen, and --version is that of the package', async () => {
  const lines = (await run({}, ['--help'])).stdout.trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect((await run({}, ['--version'])).stdout).toBe(
    `${JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version}\n`,
  );
});

test('--help names every flag of a run, and explains each with --verbose', async () => {
  const [short, verbose] = [(await run({}, ['--help'])).stdout, (await run({}, ['--help', '--verbose'])).stdout];
  for (const [name, { group, help }] of Object.entries(FLAGS)) {
    if (group) expect(short).toContain(`--${name}`);
    expect(verbose).toContain(help);
  }
});

test('a run that sent nothing is clean only if an author asked for that', async () => {
  const fragment = (...annotations) => ({ 'a.md': fence('esql', '| KEEP name', ...annotations) });
  expect(await run(fragment(), ['--strict'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('nothing-run'),
  });
  expect((await run(fragment('TEST[skip:a fragment]'), ['--strict'])).code).toBe(0);
});

test.each([
  [PAGE, ['--updat'], 'Did you mean "--update"?'],
  [PAGE, ['--url'], '--url needs a value'],
  [PAGE, ['--shard', '5/4'], '--shard takes I/N'],
  [PAGE, ['--workers', 'many'], '--workers: "workers" is not valid'],
  [PAGE, ['--reporter', 'json', '--reporter', 'sarif'], 'cannot share standard output'],
  [PAGE, ['--baseline', 'none.json'], 'add --update-baseline'],
  [PAGE, ['--dry-run'], '--dry-run goes with --update'],
  [PAGE, ['--languages', 'curl,perl'], '--languages: "languages.1" is not valid'],
  [PAGE, ['--server', '6.8.23,8.19.21', '--update'], 'the answers of one version'],
  [PAGE, ['--server', '6.8.23,8.19.21', '--image', 'mine'], '"image" names the files of one'],
  [PAGE, ['nowhere'], 'There is no file or folder nowhere'],
  [PAGE, ['list', 'a.md:99'], 'The nearest is at line 1'],
  [{}, [], 'nothing to test'],
  [{ 'a.md': fence('js', 'let x;') }, [], 'nothing to test'],
])('wrong usage is exit code 2, with the cause: %#', async (files, args, message) => {
  const { code, stderr } = await run(files, args);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('with neither Docker nor Java, it says what to install', async () => {
  expect(await run(PAGE, [])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('Install Docker, or install Java 17 or later and Maven'),
  });
  expect(await run(PAGE, ['--engine', 'docker'])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('No Docker engine answers'),
  });
});

test('list shows scenarios and setups, and its JSON has no status', async () => {
  const files = { 'a.md': request('GET /a', 'TEST[setup:library]') + request('GET /b', 'TEST[continued]') };
  expect((await run(files, ['list'])).stdout).toMatch(
    /scenario at line 1\n +setup +library\n +1 +console +GET \/a\n +6 +console +GET \/b\n/,
  );
  expect(
    JSON.parse((await run(files, ['list', '--reporter', 'json'])).stdout).results.map((result) => 'status' in result),
  ).toEqual([false, false]);
});

const WRONG = { 'a.md': request('GTE /x') };

test('colour follows FORCE_COLOR and NO_COLOR, and is off in a pipe', async () => {
  const isColoured = async (env) => (await run(WRONG, ['lint'], env)).stdout.includes('\u001b[');
  expect([
    await isColoured({}),
    await isColoured({ FORCE_COLOR: '1' }),
    await isColoured({ FORCE_COLOR: '1', NO_COLOR: '1' }),
  ]).toEqual([false, true, false]);
});

test('several reporters write at once, and GitHub Actions gets its own by itself', async () => {
  const cwd = folderWith(WRONG);
  const env = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: join(cwd, 'summary.txt') };
  const { code, stdout } = await run({}, ['--reporter', 'junit=out/a.xml', '--reporter', 'html=out/a.html'], env, cwd);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/error\[bad-console\][^]*\n::error file=a.md,line=2/)]);
  for (const file of ['out/a.xml', 'out/a.html', 'summary.txt'])
    expect(readFileSync(join(cwd, file), 'utf8')).toContain('bad-console');
});

test.runIf(process.platform === 'linux')(
  'a full disk under a report is exit code 2, and the other reports are written',
  async () => {
    const { code, stdout, stderr } = await run(WRONG, ['--reporter', 'json=/dev/full']);
    expect([code, stdout, stderr]).toEqual([
      2,
      expect.stringContaining('1 failed'),
      expect.stringContaining('the disk is full'),
    ]);
  },
);

test('a closed pipe is named, and changes no verdict', async () => {
  const cwd = folderWith(WRONG);
  const { child, ended } = startDoctest(cwd, ['lint'], bare(cwd));
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 1, stderr: 'Standard output was closed before the report was through.\n' });
});

test('init keeps the files that are there', async () => {
  const cwd = folderWith({ 'doctest.config.mjs': 'export default {};', 'docs/doctest-example.md': 'Mine.' });
  expect((await run({}, ['init'], {}, cwd)).stdout).toMatch(/Kept doctest.config.mjs.*\nKept docs/);
  expect(readFileSync(join(cwd, 'docs/doctest-example.md'), 'utf8')).toBe('Mine.');
});
