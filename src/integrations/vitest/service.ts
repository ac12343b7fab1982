import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { openCache, run } from '../../pipeline.js';
import { openProject, type Scope } from '../../plan/project.js';
import type { Report } from '../../report/model.js';
import type { Cache } from '../../run/cache.js';
import { Servers } from '../../run/servers.js';
import { causeOf } from '../../diagnostics/errors.js';

export type Verdict = { report: Report } | { error: string };

/** Runs snippets for Vitest's workers, one request at a time, so that they all share one Elasticsearch. */
export class Service {
  private readonly secret = `/${randomUUID()}`;
  private readonly closing = new AbortController();
  private readonly host;
  private readonly servers: Servers;
  private cache: Promise<Cache> | undefined;
  private listening: Promise<Server> | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly scope: Omit<Scope, 'paths'>) {
    this.host = {
      env: scope.env,
      signal: this.closing.signal,
      notify: (message: string) => process.stderr.write(`${message}\n`),
    };
    this.servers = new Servers(this.host);
  }

  /** Takes a POST of a JSON list of `page:line`, and answers with a `Verdict`. */
  async url(): Promise<string> {
    const server = await (this.listening ??= this.listen());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}${this.secret}`;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.queue;
    (await this.listening)?.close().closeAllConnections();
    await Promise.all([this.servers.close(), (await this.cache)?.save()]);
  }

  private async listen(): Promise<Server> {
    const server = createServer((request, response) => {
      if (request.url !== this.secret) return void response.writeHead(404).end();
      const paths = json(request) as Promise<string[]>;
      this.queue = Promise.all([paths, this.queue])
        .then(([wanted]) => this.run(wanted))
        .catch((error: unknown): Verdict => ({ error: causeOf(error) }))
        .then((verdict) => response.end(JSON.stringify(verdict)));
    });
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    return server;
  }

  private async run(paths: string[]): Promise<Verdict> {
    const project = await openProject({ ...this.scope, paths });
    const cache = await (this.cache ??= openCache(project, this.scope));
    const { report } = await run(project, {
      ...this.host,
      cwd: this.scope.cwd,
      kept: { servers: this.servers, cache },
    });
    return { report };
  }
}
