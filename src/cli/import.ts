import { existsSync, readFileSync } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { Configuration } from '../config/settings.js';
import { isError } from '../diagnostics/diagnostic.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { count } from '../diagnostics/wording.js';
import { readSetups, setupNameOf } from '../plan/setups.js';
import { visible } from '../report/view.js';
import { readSource, reportedName, writeAtomically } from '../source/files.js';
import type { Source } from '../source/source.js';
import type { Arguments } from './arguments.js';
import { findDataSets, setupsInDataSets } from './import/data-sets.js';
import { setupsInBuildFile } from './import/gradle.js';
import type { Imported, ImportedSetup, LeftOut } from './import/imported.js';
import type { Terminal } from './terminal.js';

/** A name that is a file's name on every system, and cannot lead out of the setups folder. */
const SAFE_NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.@+ -]*$/u;

/**
 * - `differs`: its files are there with another content, and were left as they are.
 * - `shadowed`: a file of another kind defines a setup of that name, so nothing was written.
 */
type WriteResult = 'written' | 'unchanged' | 'overwritten' | 'differs' | 'shadowed';

/** Writes the setups of Elastic's `docs/build.gradle` into the setups folder. Gives 1 if a file there stood in the way. */
export async function importSetups(args: Arguments, terminal: Terminal): Promise<number> {
  const { cwd, env, stdout } = terminal;
  const build = await readBuildFile(args.operands, cwd);
  const config = await new Configuration(cwd, env, args.flags, args.configFile).forRun(dirname(build.path));
  const folder = config.setups ?? join(dirname(build.path), 'setups');
  const folderName = reportedName(folder, cwd) || '.';

  const { setups, leftOut } = await findSetups(build, terminal);
  const results = await writeSetups(setups, folder, args.isForced).catch((error: unknown) => {
    throw new UsageError(`Cannot write into ${folderName}: ${causeOf(error)}.`);
  });
  const namesWith = (wanted: WriteResult): string[] =>
    [...results.keys()].filter((name) => results.get(name) === wanted);
  const written = [...namesWith('written'), ...namesWith('overwritten')];
  const readBack = await readSetups(folder, config.tripleQuotes ?? 'literal', cwd);
  const faults = written.flatMap((name) => readBack.get(name)?.diagnostics ?? []).filter(isError);

  const lines = [
    ...leftOutLines(leftOut),
    ...namesWith('overwritten').map((name) => `Overwrote "${name}", which differed.`),
    ...namesWith('differs').map((name) => `Kept "${name}", which differs. To overwrite it, add --force.`),
    ...namesWith('shadowed').map(
      (name) => `Kept "${name}", which another kind of file defines. Delete that to import it.`,
    ),
    ...faults.map(
      ({ file, line, column, message }) => `Mend ${file}:${line}:${column} before a page uses it: ${message}.`,
    ),
    `Wrote ${count(written.length, 'setup')} into ${folderName}, and found ${namesWith('unchanged').length} up to date.`,
  ];
  for (const line of lines) writeLine(stdout, line);
  return namesWith('differs').length + namesWith('shadowed').length > 0 ? 1 : 0;
}

async function readBuildFile([file, second]: readonly string[], cwd: string): Promise<Source> {
  if (file === undefined || second !== undefined) {
    throw new UsageError('import takes one file, as in: doctest import docs/build.gradle');
  }
  return readSource(resolve(cwd, file), cwd).catch((error: unknown) => {
    throw new UsageError(`Cannot read ${file}: ${causeOf(error)}.`);
  });
}

/** The setups of a build file, and the ES|QL data sets of the checkout that it lies in. */
async function findSetups(build: Source, { cwd, env, signal, stdout, stderr }: Terminal): Promise<Imported> {
  const notify = (line: string): void => writeLine(stderr, line);
  notify(`Running ${build.file} with Groovy. It is code, and can do all that you can.`);
  const fromBuild = await setupsInBuildFile(build, { env, signal, notify });
  if (fromBuild.setups.length + fromBuild.leftOut.length === 0) {
    throw new UsageError(`${build.file} gives the task buildRestTests no setups and no teardowns.`);
  }
  writeLine(
    stdout,
    `Found ${count(fromBuild.setups.length, 'setup or teardown', 'setups and teardowns')} in ${build.file}.`,
  );
  const fixtures = findDataSets(dirname(build.path));
  if (fixtures === undefined) return joined([fromBuild]);
  const fromDataSets = setupsInDataSets(fixtures);
  const found = count(fromDataSets.setups.length, 'ES|QL data set', 'ES|QL data sets, views and policies');
  writeLine(stdout, `Found ${found} in ${reportedName(fixtures, cwd)}.`);
  return joined([fromBuild, fromDataSets]);
}

function leftOutLines(leftOut: readonly LeftOut[]): string[] {
  return [...new Set(leftOut.map(({ reason }) => reason))].map((reason) => {
    const names = leftOut.filter((one) => one.reason === reason).map(({ name }) => `"${name}"`);
    return `Left out ${names.join(', ')}: ${reason}.`;
  });
}

/** Names and messages come from the build, and so may hold control characters. */
function writeLine(stream: NodeJS.WriteStream, line: string): void {
  stream.write(`${visible(line)}\n`);
}

/** Of two setups with one name, the earlier is kept. */
function joined(parts: readonly Imported[]): Imported {
  const all: Imported = { setups: [], leftOut: parts.flatMap(({ leftOut }) => leftOut) };
  for (const setup of parts.flatMap(({ setups }) => setups)) {
    const { name } = setup;
    // Some file systems do not tell capitals from small letters.
    const isTaken = all.setups.some((other) => other.name.toLowerCase() === name.toLowerCase());
    if (!SAFE_NAME.test(name)) all.leftOut.push({ name, reason: 'a file cannot have this name' });
    else if (isTaken) all.leftOut.push({ name, reason: 'an earlier setup has the same name' });
    else all.setups.push(setup);
  }
  return all;
}

async function writeSetups(
  setups: readonly ImportedSetup[],
  folder: string,
  isForced: boolean,
): Promise<Map<string, WriteResult>> {
  await mkdir(folder, { recursive: true });
  const existing = await readdir(folder);
  const results = new Map<string, WriteResult>();
  for (const setup of setups) {
    const files = new Map(
      Object.entries(setup.files).map(([extension, content]) => [`${setup.name}.${extension}`, content]),
    );
    const isShadowed = existing.some((fileName) => setupNameOf(fileName) === setup.name && !files.has(fileName));
    const result = isShadowed ? 'shadowed' : resultOf(files, folder, isForced);
    results.set(setup.name, result);
    if (result !== 'written' && result !== 'overwritten') continue;
    for (const [fileName, content] of files) await writeAtomically(join(folder, fileName), content);
  }
  return results;
}

function resultOf(files: ReadonlyMap<string, string | Buffer>, folder: string, isForced: boolean): WriteResult {
  // Git may have changed the line ends of a file that we wrote.
  const normalized = (content: string | Buffer): string => content.toString().replaceAll('\r\n', '\n');
  const present = [...files].filter(([fileName]) => existsSync(join(folder, fileName)));
  const differs = present.some(
    ([fileName, content]) => normalized(readFileSync(join(folder, fileName))) !== normalized(content),
  );
  if (differs) return isForced ? 'overwritten' : 'differs';
  return present.length === files.size ? 'unchanged' : 'written';
}
