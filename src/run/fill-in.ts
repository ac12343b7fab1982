import { bodyIncludes } from '../api/body.js';
import { describe } from '../api/describe.js';
import { ReferenceFault, resolve, type Variables } from '../compare/references.js';
import { Problem } from '../diagnostics/diagnostic.js';
import type { Expected } from '../plan/model.js';
import { jsonString, scalarOf, type Json } from '../syntax/json.js';
import type { Request, RequestStep } from '../syntax/steps.js';
import { parseTarget, withParameters } from '../syntax/url.js';

/** The ids that a server generated in a tutorial. */
export interface GeneratedIds {
  /** The live id for each that a response of the page shows. */
  byShown: Map<string, string>;
  /** The live ids that no response shows. */
  unshown: Set<string>;
}

/** A generated id has twenty characters of URL-safe Base64, which are of both cases in all but a few. */
const GENERATED_ID = /^(?=.*[a-z])(?=.*[A-Z])[\w-]{20}$/;

/** The request that a step stands for, with its `$name` references replaced. Throws a `Problem`. */
export function filledIn(step: RequestStep, shown: readonly Expected[], variables: Variables): Request {
  const { method, target, body, rawBody, headers = {} } = step;
  if (step.isLiteral) return { method, target, body, rawBody, headers };
  const textFor = (spelled: string): string => scalarOf(resolve(spelled, variables)) ?? spelled;
  const encodedFor = (spelled: string): string =>
    textFor(spelled) === spelled ? spelled : encodeURIComponent(textFor(spelled));
  const mayRefer = bodyIncludes(step, '$');
  try {
    const filledTarget = target.replace(/\$\{[^{}]*\}/g, textFor).replace(/(?<=[/=]|^)\$\w[^/?&]*/g, encodedFor);
    return {
      method,
      target: withRunnerParameters(filledTarget, shown),
      headers: Object.fromEntries(Object.entries(headers).map(([name, spelled]) => [name, textFor(spelled)])),
      body: mayRefer ? body.map((node) => mapStrings(node, (spelled) => resolve(spelled, variables))) : body,
      rawBody,
    };
  } catch (error) {
    if (!(error instanceof ReferenceFault)) throw error;
    throw new Problem('bad-reference', step.span, `This request cannot be filled in: ${error.message}`);
  }
}

/** Elastic's runner takes `ignore` for itself, and always asks for stack traces. */
function withRunnerParameters(target: string, shown: readonly Expected[]): string {
  const { parameters } = parseTarget(target);
  const sent = parameters.has('ignore') ? withParameters(target, { ignore: undefined }) : target;
  const showsTrace = shown.some((expected) => expected.text.text.includes('stack_trace'));
  return showsTrace && !parameters.has('error_trace') ? withParameters(sent, { error_trace: 'true' }) : sent;
}

/** Puts the live id in place of each generated one that a request spells, as a reader would. */
export function withLiveIds(request: Request, { byShown, unshown }: GeneratedIds): Request {
  const ids = new Map(byShown);
  const { api, path } = describe(request);
  const [only, second] = unshown;
  // An id that no response has shown can still mean only one document. A request that indexes chooses its own id.
  const isSurelyThatOne = only !== undefined && second === undefined && api !== 'index' && api !== 'create';
  if (isSurelyThatOne && path.id !== undefined && GENERATED_ID.test(path.id) && !ids.has(path.id))
    ids.set(path.id, only);
  if (ids.size === 0) return request;
  const liveFor = (spelled: string): Json | undefined => {
    const live = ids.get(spelled);
    return live === undefined ? undefined : jsonString(live);
  };
  return {
    ...request,
    target: request.target.replace(/[\w-]+/g, (word) => ids.get(word) ?? word),
    body: request.body.map((node) => mapStrings(node, liveFor)),
  };
}

/** Replaces each string, key or value, for which `replace` gives something. */
function mapStrings(node: Json, replace: (text: string) => Json | undefined): Json {
  switch (node.type) {
    case 'string':
      return replace(node.value) ?? node;
    case 'array':
      return { ...node, items: node.items.map((item) => mapStrings(item, replace)) };
    case 'object': {
      const members = node.members.map(({ key, value }) => ({
        key: jsonString(scalarOf(replace(key.value)) ?? key.value),
        value: mapStrings(value, replace),
      }));
      return { ...node, members };
    }
    default:
      return node;
  }
}
