import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { causeOf, UsageError } from '../../diagnostics/errors.js';
import { shorten } from '../../diagnostics/wording.js';
import type { RunContext } from '../../server/context.js';
import { jarFromMaven } from '../../server/own/maven.js';
import { findJavaHome } from '../../server/own/programs.js';
import type { Source } from '../../source/source.js';
import { GROOVY_SCRIPT, UNKNOWN_VALUE } from './groovy-script.js';
import type { Imported } from './imported.js';

const GROOVY = 'org.apache.groovy:groovy:4.0.29';
/** The start of `setups['name'] = …` or of `setups.put('name', …)`. */
const ASSIGNMENT = /^[^\S\n]*(?:\w+\.)*(?:setups|teardowns)(?:\[|\.put\()(['"])([^'"$]+)\1(?:\]\s*=|,)/gm;

/** A line of the Groovy program's result. For an error, `name` is its line in the build file, if that is known. */
interface Entry {
  kind: string;
  name: string;
  text: string;
}

/** Runs a `build.gradle`, and gives the setups and teardowns that it defines. Throws a `DoctestError`. */
export async function setupsInBuildFile(build: Source, context: RunContext): Promise<Imported> {
  const entries = await evaluate(build, context);
  const error = entries.find(({ kind }) => kind === 'error');
  if (error) {
    const place = error.name === '' ? build.file : `${build.file}:${error.name}`;
    throw new UsageError(`${place}: This file cannot be evaluated: ${shorten(error.text.trim(), 600)}`);
  }
  const imported: Imported = { setups: [], leftOut: [] };
  for (const entry of entries) {
    const { name, text } = entry;
    const first = entries.find((one) => one.name === name);
    const unknown = UNKNOWN_VALUE.exec(text)?.[1];
    if (first !== entry) {
      if (first?.text !== text) imported.leftOut.push({ name, reason: 'it is a teardown, and a setup has that name' });
    } else if (unknown !== undefined) {
      imported.leftOut.push({ name, reason: `it holds the value of ${unknown}, which only Gradle knows` });
    } else {
      imported.setups.push({ name, files: { yml: `${text.replace(/^\s*\n/, '').trimEnd()}\n` } });
    }
  }
  const spelled = new Set([...build.text.matchAll(ASSIGNMENT)].map(([, , name = '']) => name));
  for (const name of spelled) {
    if (entries.some((entry) => entry.name === name)) continue;
    imported.leftOut.push({ name, reason: 'it is defined in code that does not run without Gradle' });
  }
  return imported;
}

async function evaluate(build: Source, context: RunContext): Promise<Entry[]> {
  const { env, signal } = context;
  const javaHome = findJavaHome(env);
  if (javaHome === undefined) {
    throw new UsageError(`Evaluating ${build.file} needs Java. Install it, or set JAVA_HOME.`);
  }
  const groovy = await jarFromMaven(GROOVY, 'Groovy', context);
  const folder = await mkdtemp(join(tmpdir(), 'doctest-import-'));
  const [script, result] = [join(folder, 'Evaluate.groovy'), join(folder, 'result')];
  try {
    await writeFile(script, GROOVY_SCRIPT);
    const args = ['-XX:TieredStopAtLevel=1', '-cp', groovy, 'groovy.ui.GroovyMain', script, build.path, result];
    const options = { cwd: dirname(build.path), env, signal, maxBuffer: Infinity };
    await promisify(execFile)(join(javaHome, 'bin', 'java'), args, options);
    return (await readFile(result, 'utf8')).split('\n').filter(Boolean).map(entryOf);
  } catch (error) {
    signal?.throwIfAborted();
    const output = (error as { stderr?: string }).stderr?.trim();
    throw new UsageError(`Groovy could not evaluate ${build.file}: ${shorten(output || causeOf(error), 600)}`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function entryOf(line: string): Entry {
  const [kind = '', name = '', text = ''] = line.split(' ');
  const decoded = (base64: string): string => Buffer.from(base64, 'base64').toString();
  return { kind, name: decoded(name), text: decoded(text) };
}
