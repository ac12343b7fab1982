import { get, scalarOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { describe } from './describe.js';

/** A request to the inference API about one endpoint. */
export interface EndpointCall {
  action: 'create' | 'update' | 'delete' | 'use';
  id: string;
  /** Missing where the request leaves it to the endpoint. */
  task?: string;
}

export function endpointCallIn(request: Request): EndpointCall | undefined {
  const { api, path } = describe(request);
  if (!api?.startsWith('inference.')) return undefined;
  // The specification has an API for each service, and each has its own name for the id.
  const [, id] = Object.entries(path).find(([name]) => name.endsWith('inference_id')) ?? [];
  if (id === undefined || /^_all$|[*,]/.test(id)) return undefined;
  const inApiName = /^inference\.(?:stream_)?(completion|embedding|rerank|\w+_embedding|chat_completion)/.exec(
    api,
  )?.[1];
  const task = path.task_type ?? inApiName ?? scalarOf(get(request.body[0], 'task_type'));
  if (api.startsWith('inference.put')) return { action: 'create', id, task };
  if (api === 'inference.update') return { action: 'update', id, task };
  return { action: api === 'inference.delete' ? 'delete' : 'use', id, task };
}

/** The same call for another endpoint. */
export function withEndpointId(request: Request, from: string, to: string): Request {
  const [path = '', ...query] = request.target.split('?');
  const segments = path.split('/').map((segment) => (segment === from ? to : segment));
  return { ...request, target: [segments.join('/'), ...query].join('?') };
}

export function createEndpointRequest(task: string, id: string, definition: Json): Request {
  return { method: 'PUT', target: `/_inference/${task}/${id}`, body: [definition] };
}

/** Deletes an endpoint even if an index or a pipeline names it. */
export function deleteEndpointRequest(id: string): Request {
  return { method: 'DELETE', target: `/_inference/${id}?force=true`, body: [] };
}
