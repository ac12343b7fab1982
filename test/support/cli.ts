import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from './pages.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const BIN = join(ROOT, 'dist/cli/bin.js');

/** An empty cache folder, but for the distributions, which all tests share. */
export function withServers(cache = temporaryFolder()) {
  const shelf = join(ROOT, 'node_modules/.cache/doctest-servers');
  mkdirSync(shelf, { recursive: true });
  symlinkSync(shelf, join(cache, 'servers'));
  return cache;
}

/** Nothing of the developer's own reaches a test: no credentials, no CI, and no Docker engine. */
export function environment(more = {}) {
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(?:DOCTEST|ELASTIC|ES_(?!JAVA)|GITHUB|VITEST|FORCE_COLOR|NO_COLOR|npm_)/.test(name),
  );
  return {
    ...Object.fromEntries(own),
    DOCKER_HOST: `unix://${ROOT}no-engine.sock`,
    DOCTEST_CACHE_DIR: process.env.TEST_CACHE_DIR,
    ...more,
  };
}

export function start(program, args, cwd, env = {}, options = {}) {
  const child = spawn(program, args, { cwd, env: environment(env), ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

export const startDoctest = (cwd, args, env = {}) => start(process.execPath, [BIN, ...args], cwd, env);
export const doctest = (cwd, args, env = {}) => startDoctest(cwd, args, env).ended;

export function digest({ code, stdout, stderr }) {
  if (!stdout.startsWith('{')) throw new Error(`No report, and exit code ${code}: ${stderr}`);
  const report = JSON.parse(stdout);
  const findings = [...report.diagnostics, ...report.results.flatMap(({ diagnostics }) => diagnostics)];
  const statuses = report.results.map(({ status }) => status);
  return {
    code,
    stdout,
    stderr,
    report,
    results: report.results,
    statuses,
    findings,
    rules: findings.map(({ rule }) => rule),
  };
}

/** Runs with the JSON reporter and no cache. */
export async function check(cwd, args = [], env = {}) {
  return digest(await doctest(cwd, [...args, '--no-cache', '--reporter', 'json'], env));
}

/** For `expect(problemsOf(run)).toEqual([])`, which shows what went wrong. */
export function problemsOf({ findings, results }) {
  const unpassed = results
    .filter(({ status }) => status !== 'passed')
    .map(({ file, line, status }) => `${file}:${line} ${status}`);
  return [
    ...findings.map(({ file, line, message, actual }) => `${file}:${line} ${message} ${actual ?? ''}`),
    ...unpassed,
  ];
}
