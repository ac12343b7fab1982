// What a server's error says that it lacks. Whether the page should have made it is for `run/blame.ts` to say.
import type { Missing } from '../diagnostics/diagnostic.js';
import { allMembers, get, scalarOf, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { describe, isRead } from './describe.js';
import { indicesRead } from './indices.js';
import { missingModule } from './missing-modules.js';
import type { Reply } from './reply.js';
import { isUnknownApi } from './unknown.js';

export interface Lack extends Missing {
  rule: 'missing-data' | 'missing-service' | 'missing-module';
  /** The server's own words for it. A page that expects these words plainly asks for this error. */
  evidence: string;
  /** Whether the server had parsed the whole request when it noticed. */
  isParsed: boolean;
}

export interface ServerTraits {
  /** Empty when the server does not tell. */
  modules: readonly string[];
  isServerless?: boolean;
}

/** Patterns by the kind of thing that is missing. They are tried on `type: reason`, and a group holds the name. */
type Patterns = Record<string, RegExp[]>;

const SERVICES: Patterns = {
  'remote cluster': [
    /no such remote cluster: \[([^\]]*)\]/,
    /unknown cluster alias \[([^\]]*)\]/,
    /(?:Unknown index|no such index) \[(?:[^\]]*,)?\s*-?([^\]:,<]+):(?!:)/,
  ],
  'remote host': [/\[([^\]]*)\] not (?:whitelisted|allowed) in reindex\.remote/],
  'inference endpoint': [
    /Inference endpoint(?: not found)? \[([^\]]*)\](?: not found| does not exist|$)/im,
    /Inference (?:id|endpoint) \[([^\]]*)\] (?:not found|does not exist)/i,
    /Failed to fetch inference endpoint \[([^\]]*)\]/i,
    /Model settings must be set to validate index options for inference ID \[([^\]]*)\]/,
    /\[([^\]]*)\] is not an inference service model or a deployed ml model/,
  ],
  'inference service': [
    /Could not complete inference endpoint creation as validation call to service threw/,
    /Streaming is not allowed for service \[(custom)\]/,
    /Failed to send Custom request\. Cause: Found placeholder/,
  ],
  model: [
    /Failed to load package metadata/,
    /Exception when running inference id \[(\.[^\]]*)\]/,
    /Could not find trained model \[([^\]]*)\]/,
    /Trained model deployment \[([^\]]*)\]/,
  ],
  'machine learning': [/No (?:ML|suitable) nodes? /i, /machine learning (?:plugin )?is (?:disabled|not enabled)/i],
  'repository type': [/repository type \[([^\]]*)\] does not exist/],
  'repository client': [/(?:Unknown (?:\w+ )?client name|Unable to find client with name) \[([^\]]*)\]/],
  'repository location': [/(?:location|url) \[([^\]]*)\] doesn't match any of the locations specified by path\.repo/],
  licence: [/current license is non-compliant for \[([^\]]*)\]/, /(?:requires?|valid) [^\n]{0,40}licen[sc]e\b/i],
  'switched-off command': [/(\w+) command is disabled in settings/],
  security: [/Security (?:must be explicitly enabled|is not enabled|is disabled)/i],
  // A model that cannot be downloaded ends in one of these too, so they come last.
  host: [/^unknown_host_exception: ([\w.-]*)/, /^connect_exception:/],
  'Serverless feature': [
    /(cross-project search)/i,
    /Unknown key .* \[(project_routing)\]/,
    /(?:Unknown column|Unresolved metadata pattern) \[(_project\.[^\]]*)\]/,
  ],
};

const FOUND_WHILE_PARSING = ['Serverless feature', 'switched-off command'];

const DATA: Patterns = {
  index: [
    /no such index[^[\n]*\[([^\]]*)\]/,
    /Unknown (?:data source or )?index \[([^\]]*)\]/,
    /^index_not_found_exception:/,
    /rollover target \[([^\]]*)\] does not exist/,
    /data[ _]stream \[([^\]]*)\] (?:does not exist|not found)/i,
  ],
  alias: [/alias(?:es)? \[([^\]]*)\] missing/],
  view: [/view \[([^\]]*)\] (?:not found|does not exist)/i],
  document: [/\[([^\]]*)\]: document missing/, /^document_missing_exception:/, /Shape with ID \[([^\]]*)\]/],
  'enrich policy': [
    /(?:cannot find|failed to resolve) enrich policy \[([^\]]*)\]/,
    /no enrich index present for policy with name \[([^\]]*)\]/,
  ],
  'lifecycle policy': [/Lifecycle policy not found: \[?([^\]\n]*)/],
  policy: [/policy \[([^\]]*)\] (?:does not exist|not found)/i],
  pipeline: [/pipeline (?:with id )?\[([^\]]*)\] (?:does not exist|is missing)/, /non-existent pipeline \[([^\]]*)\]/],
  'stored script': [/unable to find script \[([^\]]*)\]/, /stored script \[([^\]]*)\] does not exist/],
  'component template': [
    /component templates? \[([^\]]*)\] that do(?:es)? not exist/,
    /component template matching \[([^\]]*)\] not found/,
  ],
  'index template': [/index[ _]template (?:matching )?\[([^\]]*)\] (?:missing|not found)/],
  repository: [/^repository_missing_exception: \[([^\]]*)\]/],
  snapshot: [/^snapshot_missing_exception: \[([^\]]*)\]/],
  file: [
    /^no_such_file_exception: (?:.*\/config\/)?(.*)/,
    /Could not find hunspell dictionary \[([^\]]*)\]/,
    /Unknown user-agent regex file \[([^\]]*)\]/,
  ],
  resource: [/^resource_not_found_exception: [^[\n]*(?:\[([^\]]*)\])?/],
};

/** What the server lacks, if that is all that a failed request says. */
export function lackIn(request: Request, reply: Reply, server: ServerTraits): Lack | undefined {
  if (isUnknownApi(reply)) return unservedApi(request, reply, server);
  const error = get(reply.json, 'error');
  if (error) return lackInError(request, error, server);
  if (reply.status !== 404) return undefined;
  // A document or a definition that is not there gets a 404 with no error in it.
  const { path } = describe(request);
  const name = path.id ?? path.name ?? Object.values(path).at(-1) ?? '';
  const kind = path.index !== undefined && path.id !== undefined ? 'document' : 'resource';
  return { rule: 'missing-data', kind, name, evidence: '', isParsed: true };
}

/** The same for one error, which may be that of an item inside a successful answer. */
export function lackInError(request: Request, error: Json, { modules }: ServerTraits): Lack | undefined {
  const causes = causesIn(error);
  const task = describe(request).path.task_id;
  if (task !== undefined && causes.some((cause) => /^(?:resource_not_found|no_such_node)_exception:/.test(cause)))
    return { rule: 'missing-data', kind: 'task', name: task, evidence: causes.join('\n'), isParsed: true };
  const module = missingModule(causes.join('\n'), modules);
  if (module) return { rule: 'missing-module', kind: 'module', ...module, isParsed: false };
  const isParsed = isRead(request) || request.body.length === 0;
  const service = firstMatch(SERVICES, causes);
  if (service)
    return { rule: 'missing-service', ...service, isParsed: isParsed && !FOUND_WHILE_PARSING.includes(service.kind) };
  const data = firstMatch(DATA, causes);
  return data && { rule: 'missing-data', ...data, name: data.name || nameBesideReason(request, error), isParsed };
}

/** What a successful answer says that the server lacks. With no database, a GeoIP lookup gives a tag in place of a value. */
export function lackInAnswer({ text }: Reply): Lack | undefined {
  const [evidence, name = ''] = /_(?:geoip|ip_location)_database_unavailable_([\w.-]+)/.exec(text) ?? [];
  return evidence === undefined
    ? undefined
    : { rule: 'missing-service', kind: 'GeoIP database', name, evidence, isParsed: true };
}

function unservedApi(request: Request, reply: Reply, { modules, isServerless }: ServerTraits): Lack | undefined {
  const { api, module } = describe(request);
  const common = { evidence: reply.reason, isParsed: false };
  if (api === undefined) return undefined;
  if (isServerless && reply.status === 410) return { rule: 'missing-service', kind: 'API', name: api, ...common };
  if (module !== undefined && modules.length > 0 && !modules.includes(module) && module !== 'x-pack-security')
    return { rule: 'missing-module', kind: 'module', name: module, ...common };
  // With security off, its module is there and serves nothing.
  return module === 'x-pack-security' ? { rule: 'missing-service', kind: 'security', name: '', ...common } : undefined;
}

/** Each `type: reason` of an error and of its causes. */
function causesIn(error: Json): string[] {
  if (error.type === 'string') return [error.value];
  const nested = [...allMembers(error)].flatMap(({ value }) => (value.type === 'array' ? value.items : [value]));
  return [error, ...nested].flatMap((node) => {
    const type = scalarOf(get(node, 'type'));
    return type === undefined ? [] : [`${type}: ${scalarOf(get(node, 'reason')) ?? ''}`];
  });
}

function firstMatch(
  patterns: Patterns,
  causes: readonly string[],
): Pick<Lack, 'kind' | 'name' | 'evidence'> | undefined {
  for (const [kind, alternatives] of Object.entries(patterns)) {
    for (const pattern of alternatives) {
      const match = causes.map((cause) => pattern.exec(cause)).find(Boolean);
      if (match) return { kind, name: match[1] ?? '', evidence: withoutGeneralType(match.input) };
    }
  }
  return undefined;
}

/** A type such as `illegal_argument_exception` fits any error, so it is no evidence of this one. */
function withoutGeneralType(cause: string): string {
  return /^\w*(?:not_found|missing|no_such|unknown_host)\w*:/.test(cause) ? cause : cause.replace(/^\w+: /, '');
}

/** A server of 6.x names a missing index only beside the reason, and ES|QL may not name it at all. */
function nameBesideReason(request: Request, error: Json): string {
  return scalarOf(get(error, 'resource.id') ?? get(error, 'index')) ?? indicesRead(request).join(',');
}
