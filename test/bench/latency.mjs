// Times what an author waits for: one page on a warm server, a save under --watch or in an editor, and lint as the pages grow.
//   node test/bench/latency.mjs FOLDER...      The folders are for lint.
import { once } from 'node:events';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { builds, current, mediansOf, printTimes, scratch, seconds } from './measure.mjs';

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

const ROUNDS = 15;
const docsOf = (build) => join(build.folder, 'docs');

async function timeWarmPage(build) {
  // The last run's clean-up must be over, as it is for someone who writes.
  await sleep(300);
  const run = await build.run(['page.md', '--no-cache'], docsOf(build));
  if (run.report.summary.passed !== 10) throw new Error('The page did not pass.');
  return run.seconds;
}

async function startWatching(build) {
  const child = build.start(['.', '--watch'], docsOf(build));
  const lines = createInterface({ input: child.stdout });
  lines.on('line', (line) => line.startsWith('10 passed') && lines.emit('verdict'));
  await once(lines, 'verdict');
  return { build, child, lines };
}

async function timeSave({ build, lines }, round) {
  await sleep(500);
  const begun = performance.now();
  writeFileSync(join(docsOf(build), 'page.md'), page(round + 1));
  await once(lines, 'verdict');
  return (performance.now() - begun) / 1000;
}

/** Each save makes the page's last cell wrong, so the verdict is the diagnostic that says so. */
async function timeSavesInEditor() {
  const child = current.start(['lsp', '--stdio'], docsOf(current));
  const editor = createProtocolConnection(new StreamMessageReader(child.stdout), new StreamMessageWriter(child.stdin));
  editor.onNotification('textDocument/publishDiagnostics', ({ version, diagnostics }) => {
    if (diagnostics.some(({ code }) => code === 'response-mismatch')) child.emit(`verdict ${version}`);
  });
  editor.listen();
  await editor.sendRequest('initialize', { processId: process.pid, rootUri: null, capabilities: {} });
  const path = join(docsOf(current), 'page.md');
  const uri = pathToFileURL(path).href;
  const opened = { uri, languageId: 'markdown', version: 0, text: page(0) };
  await editor.sendNotification('textDocument/didOpen', { textDocument: opened });
  const times = await mediansOf([current], ROUNDS, async (_, round) => {
    const textDocument = { uri, version: round + 1 };
    const text = page(round).replace(/3 \|\n$/, `${100 + round} |\n`);
    await editor.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
    await sleep(500);
    const begun = performance.now();
    writeFileSync(path, text);
    await editor.sendNotification('textDocument/didSave', { textDocument });
    await once(child, `verdict ${textDocument.version}`);
    return (performance.now() - begun) / 1000;
  });
  child.stdin.end();
  await once(child, 'exit');
  return times;
}

async function measureOnWarmServers() {
  printTimes('ten snippets on a warm server, whole process', await mediansOf(builds, ROUNDS, timeWarmPage));
  const watchers = await Promise.all(builds.map(startWatching));
  printTimes('save to verdict under --watch, all ten run again', await mediansOf(watchers, ROUNDS, timeSave));
  for (const { child } of watchers) {
    child.kill('SIGINT');
    await once(child, 'close');
  }
  printTimes('save to verdict in an editor', await timeSavesInEditor());
}

function withWarmServers([build, ...rest]) {
  if (!build) return measureOnWarmServers();
  mkdirSync(docsOf(build));
  writeFileSync(join(docsOf(build), 'page.md'), page(0));
  return build.withWarmServer([], docsOf(build), () => withWarmServers(rest));
}

await withWarmServers(builds);

const lint = async (build, path, cwd) => (await build.run(['lint', path, '--no-cache'], cwd)).seconds;

const item = (number) => `- Item ${number} of a long list, with a [link](https://example.com/${number}) in it\n`;
const list = Array.from({ length: 30_000 }, (_, number) => item(number)).join('');
writeFileSync(join(scratch, 'list.md'), `${list}\n${block('console', 'GET /_search')}`);
printTimes(
  `lint on a Markdown list of ${(list.length / 1e6).toFixed(1)} MB`,
  await mediansOf(builds, 3, (build) => lint(build, 'list.md', scratch)),
);

const folders = process.argv.slice(2);
const copies = join(scratch, 'copies');
for (let copy = 0; copy < 10; copy++) {
  for (const [index, folder] of folders.entries())
    cpSync(folder, join(copies, `${copy}`, `${index}`), { recursive: true, dereference: true });
}
for (const [index, folder] of folders.entries())
  printTimes(`lint on ${folder}`, await mediansOf(builds, 3, (build) => lint(build, `0/${index}`, copies)));
if (folders.length > 0) {
  const [one, ten] = await mediansOf(['0', '.'], 3, (path) => lint(current, path, copies));
  console.log(`lint on ten copies against one: ${seconds(ten)} and ${seconds(one)}, ${(ten / one).toFixed(1)} times`);
}
