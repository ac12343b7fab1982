import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { ownFile } from '../../source/own-files.js';

export type Resource = { processGroup: number } | { containerLabel: string } | { folder: string };

/**
 * Removes resources from a process of its own, once that process's input closes. The input closes when we call
 * `removeAll`, and also when we are killed, so a server never outlives us.
 */
export class Cleanup {
  private readonly child: ChildProcessByStdio<Writable, null, null>;
  private readonly exit: Promise<unknown>;

  constructor(env: NodeJS.ProcessEnv) {
    this.child = spawn(process.execPath, [ownFile('dist/server/own/cleanup-main.js')], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { ...env, NODE_OPTIONS: '' },
    });
    this.exit = once(this.child, 'exit').catch(() => undefined);
    this.child.stdin.on('error', () => undefined);
  }

  add(resource: Resource): void {
    this.child.stdin.write(`${JSON.stringify(resource)}\n`);
  }

  /** Returns once the resources are gone. */
  async removeAll(): Promise<void> {
    this.child.stdin.end();
    await this.exit;
  }
}
