import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { DEFAULT_VERSION } from '../config/choices.js';
import { CONFIG_NAMES } from '../config/file.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { reportedName } from '../source/files.js';
import type { Arguments } from './arguments.js';
import { ownPackage } from './help.js';
import type { Terminal } from './terminal.js';

const EXAMPLE = `# An example page

doctest runs this page from top to bottom. Index a document:

\`\`\`console
PUT /planets/_doc/1?refresh
{ "name": "Mars", "moons": 2 }
\`\`\`

Read it back. In a response, \`...\` stands for whatever the page leaves out:

\`\`\`console
GET /planets/_doc/1
\`\`\`

\`\`\`console-result
{
  "found": true,
  "_source": { "name": "Mars", "moons": 2 },
  ...
}
\`\`\`

Change a number to see a failure, and mend it with \`npx doctest docs/ --update\`.
`;

/** Writes a config and an example page. It never overwrites a file. */
export async function init({ operands: [docs = 'docs'] }: Arguments, { cwd, stdout }: Terminal): Promise<number> {
  const config = { $schema: `./node_modules/${ownPackage().name}/dist/config.schema.json`, server: DEFAULT_VERSION };
  const configPaths = CONFIG_NAMES.map((name) => join(cwd, name));
  const files: [string, string][] = [
    [
      configPaths.find((path) => existsSync(path)) ?? join(cwd, 'doctest.config.json'),
      `${JSON.stringify(config, null, 2)}\n`,
    ],
    [resolve(cwd, docs, 'doctest-example.md'), EXAMPLE],
  ];
  for (const [path, content] of files) {
    const name = reportedName(path, cwd);
    if (existsSync(path)) {
      stdout.write(`Kept ${name}, which is there already.\n`);
      continue;
    }
    await mkdir(dirname(path), { recursive: true })
      .then(() => writeFile(path, content, { flag: 'wx' }))
      .catch((error: unknown) => {
        throw new UsageError(`Cannot write ${name}: ${causeOf(error)}.`);
      });
    stdout.write(`Wrote ${name}.\n`);
  }
  stdout.write(`Now run: npx doctest ${docs.replace(/\/*$/, '/')}\n`);
  return 0;
}
