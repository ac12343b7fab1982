import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export type Charge = { processGroup: number } | { containerLabel: string } | { folder: string };

/**
 * A process that removes what it is given once its input closes. That happens when we dismiss it, and also when we
 * are killed, so a server never outlives us.
 */
export class Warden {
  private readonly child;
  private readonly exit: Promise<unknown>;

  constructor(env: NodeJS.ProcessEnv) {
    const script = fileURLToPath(new URL('warden-main.js', import.meta.url));
    this.child = spawn(process.execPath, [script], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { ...env, NODE_OPTIONS: '' },
    });
    this.exit = once(this.child, 'exit').catch(() => undefined);
    this.child.stdin.on('error', () => undefined);
  }

  watch(charge: Charge): void {
    this.child.stdin.write(`${JSON.stringify(charge)}\n`);
  }

  async dismiss(): Promise<void> {
    this.child.stdin.end();
    await this.exit;
  }
}
