import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { RunContext } from '../context.js';
import type { Warden } from './warden.js';

export function findProgram(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function findJavaHome(env: NodeJS.ProcessEnv): string | undefined {
  const named = [env.ES_JAVA_HOME, env.JAVA_HOME].find((home) => home && existsSync(join(home, 'bin', 'java')));
  const onPath = findProgram('java', env);
  return named ?? (onPath && dirname(dirname(realpathSync(onPath))));
}

/** Runs a program to its end, under a warden. Gives its output if it failed. */
export async function failureOf(
  program: string,
  args: string[],
  cwd: string,
  warden: Warden,
  { env, signal }: RunContext,
): Promise<string | undefined> {
  const child = spawn(program, args, { cwd, env, signal, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  if (child.pid) warden.watch({ processGroup: child.pid });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => (output += chunk.toString()));
  const [code] = (await once(child, 'close')) as [number | null];
  return code === 0 ? undefined : output;
}
