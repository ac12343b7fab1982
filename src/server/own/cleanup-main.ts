// The process that `Cleanup` starts. It reads resources, one to a line, and removes them when its input closes.
import { readdirSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Resource } from './cleanup.js';

const EXIT_TIMEOUT_MS = 10_000;

async function remove(resource: Resource): Promise<void> {
  if ('processGroup' in resource) return killGroup(resource.processGroup);
  if ('containerLabel' in resource) return removeContainers(resource.containerLabel);
  return rm(resource.folder, { recursive: true, force: true, maxRetries: 10, retryDelay: 20 });
}

async function removeContainers(label: string): Promise<void> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  const { dockerode } = (await getContainerRuntimeClient()).container;
  const containers = await dockerode.listContainers({ all: true, filters: { label: [label] } });
  for (const { Id } of containers) await dockerode.getContainer(Id).remove({ force: true, v: true });
}

/** A killed JVM takes a while to give back its memory. It is not our child, so no event tells of its end. */
async function killGroup(group: number): Promise<void> {
  process.kill(-group, 'SIGKILL');
  const deadline = Date.now() + EXIT_TIMEOUT_MS;
  while (isRunning(group) && Date.now() < deadline) await sleep(5);
}

function isRunning(group: number): boolean {
  try {
    process.kill(-group, 0);
  } catch {
    return false;
  }
  // The signal also finds a process that has ended and is not yet reaped. In a container, nobody may ever reap it.
  if (process.platform !== 'linux') return true;
  return readdirSync('/proc').some((name) => /^\d+$/.test(name) && isRunningMember(name, group));
}

function isRunningMember(pid: string, group: number): boolean {
  try {
    // The fields are those of proc(5), from the third on. The second is a name, which may hold spaces.
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, , processGroup] = fields;
    const threads = Number(fields[17]);
    return Number(processGroup) === group && (state !== 'Z' || threads > 1);
  } catch {
    return false;
  }
}

// A CI system may send these to every process of a job, and this one must be the last to end.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);

const lines = (await text(process.stdin)).split('\n').filter(Boolean);
// The latest goes first, so that a process has ended before its folders are removed.
for (const line of lines.reverse()) await remove(JSON.parse(line) as Resource).catch(() => undefined);
