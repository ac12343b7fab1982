import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { RunContext } from '../context.js';
import type { WorkFolder } from './download-cache.js';

export function findProgram(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function findJavaHome(env: NodeJS.ProcessEnv): string | undefined {
  const named = [env.ES_JAVA_HOME, env.JAVA_HOME].find((home) => home && existsSync(join(home, 'bin', 'java')));
  const onPath = findProgram('java', env);
  return named ?? (onPath && dirname(dirname(realpathSync(onPath))));
}

/**
 * Where Linux allows it, has a program run under the batch policy. It then gets the same share of the cores, but its
 * threads do not interrupt others each time that they wake, which costs a busy machine less.
 */
export function asBatchProcess(
  program: string,
  args: string[],
  env: NodeJS.ProcessEnv,
): { program: string; args: string[] } {
  const chrt = findProgram('chrt', env);
  const asBatch = ['-b', '0'];
  const isAllowed = chrt !== undefined && spawnSync(chrt, [...asBatch, 'true'], { env }).status === 0;
  return isAllowed ? { program: chrt, args: [...asBatch, program, ...args] } : { program, args };
}

/** Runs a program to its end in a work folder. It does not outlive us. */
export async function runProgram(
  program: string,
  args: string[],
  work: WorkFolder,
  { env, signal }: RunContext,
): Promise<{ isOk: boolean; output: string }> {
  const child = spawn(program, args, {
    cwd: work.path,
    env,
    signal,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (child.pid) work.cleanup.add({ processGroup: child.pid });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
    });
  }
  const [code] = (await once(child, 'close')) as [number | null];
  return { isOk: code === 0, output };
}
