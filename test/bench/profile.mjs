// Says where the time of a run goes: before the first request, between requests, and waiting for each API's answers.
//   node test/bench/profile.mjs FOLDER FLAGS...
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from '../../dist/api/describe.js';
import { current, scratch, seconds, timed } from './measure.mjs';

const [folder, ...flags] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node test/bench/profile.mjs FOLDER FLAGS...');

const file = join(scratch, 'exchanges.json');
const probe = new URL(`request-probe.mjs?${new URLSearchParams({ file })}`, import.meta.url);
const run = await timed(current.start(['.', '--no-cache', ...flags], folder, probe.href));
if (run.code > 1) throw new Error(run.stderr);

const parts = new Map();
function add(name, ms) {
  const part = parts.get(name) ?? { count: 0, ms: 0 };
  parts.set(name, { count: part.count + 1, ms: part.ms + Math.max(ms, 0) });
}

// Requests may be under way together, so each moment counts for the earliest of them only.
let countedTo = 0;
for (const { method, target, from, to } of JSON.parse(readFileSync(file, 'utf8')).sort((a, b) => a.from - b.from)) {
  add(countedTo === 0 ? 'before the first request' : 'between requests', from - countedTo);
  add(describe({ method, target, body: [] }).api ?? 'unknown APIs', to - Math.max(from, countedTo));
  countedTo = Math.max(countedTo, to);
}
add('after the last request', run.seconds * 1000 - countedTo);

console.log(`whole run: ${seconds(run.seconds)}`);
for (const [name, { count, ms }] of [...parts].sort(([, a], [, b]) => b.ms - a.ms).slice(0, 15)) {
  const share = `${Math.round(ms / 10 / run.seconds)}%`;
  console.log(`${share.padStart(4)} ${seconds(ms / 1000).padStart(7)} ${String(count).padStart(6)}  ${name}`);
}
