import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const SEEDED = { seed: 20, numRuns: 300 };

/** A Markdown block with its annotations, and a blank line after it. */
export function fence(language, text, ...annotations) {
  return `\`\`\`${language}\n${text}\n\`\`\`\n${annotations.map((one) => `% ${one}\n`).join('')}\n`;
}

export function listing(language, text, ...annotations) {
  return `[source,${language}]\n----\n${text}\n----\n${annotations.map((one) => `// ${one}\n`).join('')}\n`;
}

export const request = (text, ...annotations) => fence('console', text, ...annotations);
export const response = (text, ...annotations) => fence('console-result', text, ...annotations);

export function table(header, ...rows) {
  const rule = header.split('|').map(() => '---');
  return `${[header, rule.join(' | '), ...rows].map((row) => `| ${row} |\n`).join('')}\n`;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  return folder;
}

export function temporaryFolder() {
  return realpathSync(mkdtempSync(join(tmpdir(), 'doctest-test-')));
}

/** A folder that lasts as long as the test. An object is written as JSON. */
export function folderWith(files = {}) {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return writeFiles(folder, files);
}

/** The line, from 1, on which a text first has this part. */
export function lineOf(text, part) {
  if (!text.includes(part)) throw new Error(`No line has ${part}`);
  return text.slice(0, text.indexOf(part)).split('\n').length;
}
