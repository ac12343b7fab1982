import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { causeOf } from '../../diagnostics/errors.js';
import { fromPlain, withMembers, type Json } from '../../syntax/json.js';
import { completion, denseEmbedding, reranking, sparseEmbedding } from './answers.js';

/** The tasks of Elasticsearch's `custom` inference service, through which it calls the stand-in. */
const TASKS = ['text_embedding', 'sparse_embedding', 'rerank', 'completion'] as const;
export type Task = (typeof TASKS)[number];

export function isTask(name: string | undefined): name is Task {
  return TASKS.some((task) => task === name);
}

/** What the server posts, by the `request` template of its endpoint. */
type Call =
  | { task: 'text_embedding' | 'sparse_embedding'; id: string; input: string[] }
  | { task: 'rerank'; input: string[]; query: string; topN: number }
  | { task: 'completion'; input: string };

/** Where the server finds the results in each kind of answer. */
const PARSERS: Record<Task, Record<string, string>> = {
  text_embedding: { text_embeddings: '$.results[*].embedding[*]' },
  sparse_embedding: { token_path: '$.results[*].tokens[*].token', weight_path: '$.results[*].tokens[*].weight' },
  rerank: { reranked_index: '$.results[*].index', relevance_score: '$.results[*].score' },
  completion: { completion_result: '$.results[*].text' },
};

/** High enough that the server never holds a call back. */
const REQUESTS_PER_MINUTE = 1_000_000;
const TEXTS_PER_CALL = 100;

export interface EndpointOptions {
  dimensions: number;
  similarity?: string;
  chunkingSettings?: Json;
}

/** The stand-in itself: an HTTP service on loopback that answers the server's inference calls. */
export class StandInService {
  /** How many calls it has answered. */
  calls = 0;
  private readonly server: Server;

  /** `dimensionsOf` gives the length of the vectors that an endpoint is to make now. */
  constructor(private readonly dimensionsOf: (id: string) => number) {
    this.server = createServer((request, response) => {
      const respond = (status: number, body: unknown): void => {
        response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
      };
      this.answer(request).then(
        (results) => respond(200, { results }),
        (error: unknown) => respond(400, { error: causeOf(error) }),
      );
    });
    // The server keeps its connections for later calls, and would fail on one that we had just closed.
    this.server.keepAliveTimeout = 0;
  }

  async start(): Promise<void> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  /** The body of a request that creates an endpoint which calls this service. */
  definitionOf(task: Task, id: string, { dimensions, similarity = 'cosine', chunkingSettings }: EndpointOptions): Json {
    const ofRerank = task === 'rerank' ? ',"query":${query},"topN":${top_n}' : '';
    const settings = {
      url: `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`,
      request: `{"task":"${task}","id":"${id}","input":\${input}${ofRerank}}`,
      response: { json_parser: PARSERS[task] },
      rate_limit: { requests_per_minute: REQUESTS_PER_MINUTE },
      batch_size: TEXTS_PER_CALL,
    };
    const definition = fromPlain({
      service: 'custom',
      service_settings: task === 'text_embedding' ? { ...settings, dimensions, similarity } : settings,
      // The template must be filled in also when a call gives no `top_n`.
      task_settings: task === 'rerank' ? { parameters: { top_n: 0 } } : {},
    });
    return withMembers(definition, { chunking_settings: task.endsWith('_embedding') ? chunkingSettings : undefined });
  }

  private async answer(request: IncomingMessage): Promise<unknown[]> {
    const call = (await json(request)) as Call;
    this.calls++;
    switch (call.task) {
      case 'text_embedding':
        return call.input.map((text) => ({ embedding: denseEmbedding(text, this.dimensionsOf(call.id)) }));
      case 'sparse_embedding':
        return call.input.map((text) => ({ tokens: sparseEmbedding(text) }));
      case 'rerank':
        return reranking(call.query, call.input, call.topN);
      case 'completion':
        return [{ text: completion(call.input) }];
      default:
        throw new Error('This is no call of an inference endpoint');
    }
  }
}
