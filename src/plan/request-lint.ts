/** Warns of what is wrong with a request that can be read and sent. */
import { danglingLine } from '../api/body.js';
import { unknownToVersion, type UnknownPart } from '../api/unknown.js';
import type { Settings } from '../config/settings.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import type { RequestStep } from '../syntax/steps.js';

export function requestWarnings(request: RequestStep, block: Block, settings: Settings): Diagnostic[] {
  // We made the request around a query ourselves, and one that must fail may be wrong on purpose.
  if (request.query || request.catch !== undefined) return [];
  const version = versionOf(block, settings);
  const unknown = unknownToVersion(request, version).map((part) => unknownApi(part, request, version));
  return [...unknown, ...danglingAction(request)];
}

/** The one version that a block is for, if that is known before a server answers. */
function versionOf(block: Block, { targets }: Settings): string | undefined {
  const [target, second] = targets;
  const isKnown = target?.kind === 'own' && !second && !target.image && !target.distribution && !block.appliesTo;
  return isKnown ? target.version : undefined;
}

function unknownApi(part: UnknownPart, { span }: RequestStep, version: string | undefined): Diagnostic {
  const { kind, name, suggestion, since, until } = part;
  const server = version === undefined ? 'Elasticsearch' : `Elasticsearch ${version}`;
  const messages = {
    endpoint: `${server} has no endpoint ${name}`,
    method: `${server} does not take ${name} at this path`,
    parameter: `${server} has no parameter "${name}" for this endpoint`,
  };
  const hints = [
    since && `It came with ${since}.`,
    until && `It was removed in ${until}.`,
    suggestion && `Did you mean "${suggestion}"?`,
  ];
  const hint = hints.filter(Boolean).join(' ') || 'If a plugin adds it, turn this rule off in the config.';
  return diagnostic('unknown-api', span, messages[kind], { hint });
}

function danglingAction(request: RequestStep): Diagnostic[] {
  const dangling = danglingLine(request);
  if (!dangling) return [];
  const { kind, line } = dangling;
  const span = request.text?.span(line.start, line.end) ?? request.span;
  const missing = kind === 'bulk action' ? 'document' : 'search';
  const message = `No ${missing} follows this ${kind}, so the server drops it`;
  return [diagnostic('dangling-action', span, message, { hint: `Add the ${missing}, or delete this line.` })];
}
