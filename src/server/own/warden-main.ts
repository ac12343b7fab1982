// The process behind `Warden`.
import { rm } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Charge } from './warden.js';

// A CI system may send these to every process of a job, and this one must be the last to go.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);

async function remove(charge: Charge): Promise<void> {
  if ('folder' in charge) return rm(charge.folder, { recursive: true, force: true, maxRetries: 10, retryDelay: 20 });
  if ('containerLabel' in charge) {
    const { dockerode } = (await (await import('testcontainers')).getContainerRuntimeClient()).container;
    const containers = await dockerode.listContainers({ all: true, filters: { label: [charge.containerLabel] } });
    for (const { Id } of containers) await dockerode.getContainer(Id).remove({ force: true, v: true });
    return;
  }
  process.kill(-charge.processGroup, 'SIGKILL');
  await sleep(20);
}

const lines = (await text(process.stdin)).split('\n').filter(Boolean);
// The latest first, so that a process is gone before its folders.
for (const line of lines.reverse()) await remove(JSON.parse(line) as Charge).catch(() => undefined);
