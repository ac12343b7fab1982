// Times what an author waits for: one page on a warm server, a save under --watch, and lint as the pages grow.
//   node test/bench/latency.mjs FOLDER...      The folders are for lint.
import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { doctest, median, scratch, seconds, start } from './measure.mjs';

const block = (language, text) => `\`\`\`${language}\n${text}\n\`\`\`\n`;

/** Ten snippets of one scenario: four writes, three searches and three cross-checked queries. */
function page(version) {
  const numbers = [1, 2, 3];
  return [
    block('console', 'PUT /moons\n{ "mappings": { "properties": { "size": { "type": "long" } } } }'),
    ...numbers.map((size) =>
      block('console', `PUT /moons/_doc/${size}?refresh\n{ "size": ${size}, "edit": ${version} }`),
    ),
    ...numbers.map(
      (size) => block('console', `GET /moons/_count?q=size:${size}`) + block('console-result', '{ "count": 1, ... }'),
    ),
    ...numbers.map(
      (size) =>
        `${block('esql', `FROM moons | WHERE size == ${size} | KEEP size`)}\n| size:long |\n| --- |\n| ${size} |\n`,
    ),
  ].join('\n');
}

const docs = join(scratch, 'docs');
mkdirSync(docs);
writeFileSync(join(docs, 'page.md'), page(0));
await doctest(['server', 'start'], docs);
try {
  const warm = await median(15, async () => {
    const run = await doctest(['page.md', '--no-cache'], docs);
    if (run.report.summary.passed !== 10) throw new Error('The page did not pass.');
    return run.seconds;
  });
  console.log(`ten snippets on a warm server, whole process: ${seconds(warm)}`);

  const watcher = start(['.', '--watch'], docs);
  const lines = createInterface({ input: watcher.stdout });
  const verdict = () => new Promise((resolve) => lines.on('line', (line) => line.startsWith('10 passed') && resolve()));
  await verdict();
  const saved = await median(15, async (round) => {
    await sleep(500);
    lines.removeAllListeners('line');
    const begun = performance.now();
    writeFileSync(join(docs, 'page.md'), page(round + 1));
    await verdict();
    return (performance.now() - begun) / 1000;
  });
  watcher.kill('SIGINT');
  await once(watcher, 'close');
  console.log(`save to verdict under --watch, all ten run again: ${seconds(saved)}`);
} finally {
  await doctest(['server', 'stop'], docs);
}

const item = (number) => `- Item ${number} of a long list, with a [link](https://example.com/${number}) in it\n`;
const list = Array.from({ length: 30_000 }, (_, number) => item(number)).join('');
writeFileSync(join(docs, 'list.md'), `${list}\n${block('console', 'GET /_search')}`);
const listed = await doctest(['lint', 'list.md', '--no-cache'], docs);
console.log(`lint on a Markdown list of ${(list.length / 1e6).toFixed(1)} MB: ${seconds(listed.seconds)}`);

const folders = process.argv.slice(2);
const copies = join(scratch, 'copies');
for (let copy = 0; copy < 10; copy++) {
  for (const [index, folder] of folders.entries())
    cpSync(folder, join(copies, `${copy}`, `${index}`), { recursive: true, dereference: true });
}
const lint = (path) => median(3, async () => (await doctest(['lint', path, '--no-cache'], copies)).seconds);
for (const [index, folder] of folders.entries()) console.log(`lint on ${folder}: ${seconds(await lint(`0/${index}`))}`);
if (folders.length > 0) {
  const [one, ten] = [await lint('0'), await lint('.')];
  console.log(`lint on ten copies against one: ${seconds(ten)} and ${seconds(one)}, ${(ten / one).toFixed(1)} times`);
}
