import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { DEFAULT_VERSION, LANGUAGES, type FurtherLanguage } from '../config/choices.js';
import { CONFIG_NAMES } from '../config/file.js';
import type { Config } from '../config/schema.js';
import { causeOf, DoctestError, UsageError } from '../diagnostics/errors.js';
import { DOCSET_NAMES } from '../extract/markdown/docset.js';
import type { Snippet } from '../plan/model.js';
import { planProject } from '../plan/plan-project.js';
import { openProject, type Project } from '../plan/project.js';
import { reportedName } from '../source/files.js';
import type { Arguments } from './arguments.js';
import { configOfElasticBuild } from './elastic-build.js';
import { ownPackage } from './help.js';
import type { Terminal } from './terminal.js';

/** docs-builder publishes the pages of 9.0 and later, many of which the default version cannot run. */
const DOCS_BUILDER_VERSION = '9.5.0';
const BASELINE = 'doctest-baseline.json';
/** The flags that go into the config. None holds a secret. */
const KEYS_FROM_FLAGS = [
  'server',
  'engine',
  'image',
  'distribution',
  'security',
  'inference',
  'languages',
  'setups',
  'baseline',
] as const;

// eslint-disable-next-line no-restricted-syntax -- This is the text of a page, and we send none of it.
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

/** Writes a config that fits the pages, and an example page unless a build publishes them. It overwrites no file. */
export async function init({ operands, flags }: Arguments, terminal: Terminal): Promise<number> {
  const { cwd, stdout } = terminal;
  const docs = resolve(cwd, operands[0] ?? (hasDocset(cwd) ? '.' : 'docs'));
  const ofBuild = configOfElasticBuild(docs, cwd);
  const isPublished = hasDocset(docs) || ofBuild !== undefined;

  const existing = CONFIG_NAMES.map((name) => join(cwd, name)).find((path) => existsSync(path));
  const config: Config = {
    $schema: `./node_modules/${ownPackage().name}/dist/config.schema.json`,
    server: hasDocset(docs) ? DOCS_BUILDER_VERSION : DEFAULT_VERSION,
    ...ofBuild,
  };
  if (isPublished) config.baseline = BASELINE;
  if (existing === undefined && !flags.languages) {
    config.languages = await languagesIn(isPublished || operands.length > 0 ? docs : cwd, terminal);
  }
  for (const key of KEYS_FROM_FLAGS) if (flags[key] !== undefined) Object.assign(config, { [key]: flags[key] });
  await writeUnlessThere(
    existing ?? join(cwd, 'doctest.config.json'),
    `${JSON.stringify(config, null, 2)}\n`,
    terminal,
  );
  if (!isPublished) await writeUnlessThere(join(docs, 'doctest-example.md'), EXAMPLE, terminal);

  const folder = `${reportedName(docs, cwd) || '.'}/`;
  const run = `npx doctest ${folder}${isPublished && existing === undefined ? ' --update-baseline' : ''}`;
  const commands = ofBuild ? [`npx doctest import ${folder}build.gradle`, run] : [run];
  stdout.write(`Now run: ${commands.join('\nAnd then: ')}\n`);
  return 0;
}

function hasDocset(folder: string): boolean {
  return DOCSET_NAMES.some((name) => existsSync(join(folder, name)));
}

/** The further languages in which the pages hold requests that can run. With none, the config should not say. */
async function languagesIn(folder: string, { cwd, env, signal }: Terminal): Promise<FurtherLanguage[] | undefined> {
  let project: Project;
  try {
    project = await openProject({ paths: [folder], cwd, env, flags: { languages: [...LANGUAGES] } });
  } catch (error) {
    // In a new project the folder is not there yet, or holds no page.
    if (error instanceof DoctestError) return undefined;
    throw error;
  }
  const { scenarios } = await planProject(project, { cwd, signal, remember: (_, parse) => parse() });
  signal.throwIfAborted();
  const runnable = scenarios.flatMap(({ snippets }) => snippets).filter(({ skip, steps }) => !skip && steps);
  const used = new Set(runnable.map(furtherLanguageOf));
  const languages = LANGUAGES.filter((language) => used.has(language));
  return languages.length > 0 ? languages : undefined;
}

function furtherLanguageOf({ language, block }: Snippet): FurtherLanguage | undefined {
  if (language === 'esql') return block.language === 'esql' ? undefined : 'embedded';
  return language === 'console' ? undefined : language;
}

async function writeUnlessThere(path: string, content: string, { cwd, stdout }: Terminal): Promise<void> {
  const name = reportedName(path, cwd);
  if (existsSync(path)) {
    stdout.write(`Kept ${name}, which is there already.\n`);
    return;
  }
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, content, { flag: 'wx' });
  } catch (error) {
    throw new UsageError(`Cannot write ${name}: ${causeOf(error)}.`);
  }
  stdout.write(`Wrote ${name}.\n`);
}
