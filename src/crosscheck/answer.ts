import { compareJson } from '../compare/json.js';
import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import type { Reply } from '../api/reply.js';
import { fromPlain, printJson, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { causeOf } from '../diagnostics/errors.js';
import { cutCsv, cutTsv, cutTxt, Malformed, textAgrees, tsvEscaped, type Grid } from './text-formats.js';
import { delimiterOf, type Variant } from './variants.js';

/** One cell of an answer in any format. */
export interface Cell {
  shown: string;
  agrees(value: Json, type: string): boolean;
}

export interface Answer {
  names?: string[];
  rows: Cell[][];
  widths?: number[];
}

/** `first` is the first page, when this is a later one. Throws `Malformed`. */
export async function readAnswer(
  reply: Reply,
  request: Request,
  { format, isColumnar = false }: Variant,
  first?: Answer,
): Promise<Answer> {
  if (!reply.isOk) throw new Malformed(`it is an error, ${reply.status}: ${reply.reason}`);
  if (format === 'txt' || format === 'csv' || format === 'tsv') {
    const hasHeader = !first && !reply.contentType.includes('header=absent');
    const grid: Grid =
      format === 'txt'
        ? cutTxt(reply.text, first?.widths)
        : format === 'tsv'
          ? cutTsv(reply.text)
          : cutCsv(reply.text, delimiterOf(request), hasHeader);
    const cellOf = (text: string): Cell => ({
      shown: JSON.stringify(format === 'txt' ? text.trimEnd() : text),
      agrees: (value, type) => textAgrees(text, value, type, format, first !== undefined),
    });
    return { ...grid, rows: grid.rows.map((row) => row.map(cellOf)) };
  }
  const isBinary = format === 'cbor' || format === 'smile';
  const result = queryResultOf(isBinary ? await decode(reply.bytes, format) : reply.json, isColumnar);
  if (!result || !reply.contentType.includes(format)) throw new Malformed(`it holds no rows in ${format}`);
  return structured(result, isBinary);
}

/** A float of 32 bits comes out of a binary format with more digits than JSON shows. */
export function structured({ columns, rows }: QueryResult, isRounded = false): Answer {
  const rules = { stash: new Map<string, Json>(), tokenKeys: [], isRounded };
  const cellOf = (own: Json): Cell => {
    const shown = printJson(own);
    return {
      shown,
      agrees: (value) =>
        printJson(value) === shown || (value.type !== 'string' && compareJson(value, own, rules).length === 0),
    };
  };
  return {
    names: columns.length > 0 ? columns.map(({ name }) => name) : undefined,
    rows: rows.map((row) => row.map(cellOf)),
  };
}

export function nameAgrees(shown: string | undefined, name: string): boolean {
  return [name, name.trim(), tsvEscaped(name)].includes(shown ?? '');
}

async function decode(bytes: Buffer, format: 'cbor' | 'smile'): Promise<Json> {
  const parse = format === 'smile' ? (await import('smile-js')).parse : (await import('cbor2')).decode;
  try {
    return fromPlain(parse(new Uint8Array(bytes)));
  } catch (error) {
    throw new Malformed(causeOf(error));
  }
}
