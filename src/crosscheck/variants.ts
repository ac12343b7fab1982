import { unescape } from 'node:querystring';
import type { Reply } from '../api/reply.js';
import { fromPlain, withMembers, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { parseTarget, withParameters } from '../syntax/url.js';

/** Sends a read. */
export type Ask = (request: Request) => Promise<Reply>;

const MEDIA_TYPES = {
  json: 'application/json',
  txt: 'text/plain',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  yaml: 'application/yaml',
  cbor: 'application/cbor',
  smile: 'application/smile',
};

export type Format = keyof typeof MEDIA_TYPES;

/** One way to ask for a query's answer. */
export interface Variant {
  /** Its name among a result's `checks`. */
  check: string;
  format: Format;
  isByHeader?: boolean;
  isColumnar?: boolean;
}

export function byParameter(format: Format): Variant {
  return { check: `format:${format}`, format };
}

export function variantsFor(depth: 'standard' | 'full'): Variant[] {
  const all = Object.keys(MEDIA_TYPES) as Format[];
  const formats = depth === 'full' ? all : all.filter((format) => format !== 'cbor' && format !== 'smile');
  const byHeader = all.map((format) => ({
    check: `accept:${format}`,
    format,
    isByHeader: true,
  }));
  const columnar: Variant = { check: 'format:columnar', format: 'json', isColumnar: true };
  return [...formats.map(byParameter), columnar, ...(depth === 'full' ? byHeader : [])];
}

/** The same query, with its `params`, `filter`, `time_zone` and `locale`, for another format. */
export function inVariant(
  request: Request,
  { format, isByHeader, isColumnar }: Variant,
  changes: Record<string, Json | undefined> = {},
): Request {
  const ofCsv = format === 'csv' ? {} : { delimiter: undefined, header: undefined };
  const target = withParameters(request.target, {
    ...ofCsv,
    format: isByHeader ? undefined : format,
    filter_path: undefined,
    pretty: undefined,
  });
  // Text formats refuse these members, so they are left out.
  const forJson = {
    columnar: isColumnar ? fromPlain(true) : undefined,
    profile: undefined,
    include_ccs_metadata: undefined,
    include_execution_metadata: undefined,
  };
  const headers = { ...request.headers, accept: isByHeader ? MEDIA_TYPES[format] : '*/*' };
  return { method: 'POST', target, headers, body: [withMembers(request.body[0], { ...forJson, ...changes })] };
}

/** The server decodes this parameter twice. */
export function delimiterOf({ target }: Request): string {
  return unescape(parseTarget(target).parameters.get('delimiter') ?? ',');
}
