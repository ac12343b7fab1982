import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { causeOf } from '../../diagnostics/errors.js';
import { openCache, run } from '../../pipeline.js';
import { openProject, type Scope } from '../../plan/project.js';
import { shownSnippets, type ShownSnippet } from '../../report/snippets.js';
import type { Cache } from '../../run/cache.js';
import { Servers } from '../../run/servers.js';
import type { RunContext } from '../../server/context.js';

export type Answer = { snippets: ShownSnippet[] } | { error: string };

/** Runs snippets for Vitest's workers, one request at a time, so that they all share one Elasticsearch. */
export class Service {
  /** Other users of the machine can reach the port, but do not know this path. */
  private readonly secretPath = `/${randomUUID()}`;
  private readonly closing = new AbortController();
  private readonly context: RunContext;
  private readonly servers: Servers;
  private cache: Promise<Cache> | undefined;
  private listening: Promise<Server> | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly scope: Omit<Scope, 'paths'>) {
    this.context = {
      env: scope.env,
      signal: this.closing.signal,
      notify: (message: string) => process.stderr.write(`${message}\n`),
    };
    this.servers = new Servers(this.context);
  }

  /** Takes a POST of a JSON list of `page:line`, and answers with an `Answer`. */
  async url(): Promise<string> {
    const server = await (this.listening ??= this.listen());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}${this.secretPath}`;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.queue;
    (await this.listening)?.close().closeAllConnections();
    await Promise.all([this.servers.closeAll(), (await this.cache)?.save()]);
  }

  private async listen(): Promise<Server> {
    const server = createServer((request, response) => {
      if (request.url !== this.secretPath) {
        response.writeHead(404).end();
        return;
      }
      const paths = json(request) as Promise<string[]>;
      this.queue = Promise.all([paths, this.queue])
        .then(([wanted]) => this.run(wanted))
        .catch((error: unknown): Answer => ({ error: causeOf(error) }))
        .then((answer) => response.end(JSON.stringify(answer)));
    });
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    return server;
  }

  private async run(paths: string[]): Promise<Answer> {
    const project = await openProject({ ...this.scope, paths });
    const cache = await (this.cache ??= openCache(project, this.scope));
    const { report } = await run(project, {
      ...this.context,
      cwd: this.scope.cwd,
      kept: { servers: this.servers, cache },
    });
    return report.error ? { error: report.error.message } : { snippets: shownSnippets(report.results) };
  }
}
