import { jsonAgrees } from '../compare/json.js';
import { queryResultOf, type QueryResult } from '../compare/query-result.js';
import type { Reply } from '../api/reply.js';
import { fromPlain, printJson, type Json } from '../syntax/json.js';
import type { Request } from '../syntax/steps.js';
import { causeOf } from '../diagnostics/errors.js';
import {
  cutCsv,
  cutTsv,
  cutTxt,
  MalformedAnswerError,
  textAgrees,
  tsvEscaped,
  type Grid,
  type TextFormat,
} from './text-formats.js';
import { delimiterOf, type Variant } from './variants.js';

/** One cell of an answer in any format. */
export interface Cell {
  shown: string;
  agrees(value: Json, type: string): boolean;
}

/** A query's answer in any format. A later page of a cursor has no names, and only txt has widths. */
export interface Answer {
  names?: string[];
  rows: Cell[][];
  widths?: number[];
}

/** Reads an answer in the format that was asked for. `firstPage` is given when this is a later page of a cursor. */
export async function readAnswer(
  reply: Reply,
  request: Request,
  { format, isColumnar = false }: Variant,
  firstPage?: Answer,
): Promise<Answer | MalformedAnswerError> {
  try {
    if (!reply.isOk) throw new MalformedAnswerError(`it is an error, ${reply.status}: ${reply.reason}`);
    if (format === 'txt' || format === 'csv' || format === 'tsv') return readText(reply, request, format, firstPage);
    const isBinary = format === 'cbor' || format === 'smile';
    const result = queryResultOf(isBinary ? await decode(reply.bytes, format) : reply.json, isColumnar);
    if (!result || !reply.contentType.includes(format)) throw new MalformedAnswerError(`it holds no rows in ${format}`);
    return answerOf(result, isBinary);
  } catch (error) {
    if (error instanceof MalformedAnswerError) return error;
    throw error;
  }
}

function readText(reply: Reply, request: Request, format: TextFormat, firstPage: Answer | undefined): Answer {
  const hasHeader = !firstPage && !reply.contentType.includes('header=absent');
  const cutters: Record<TextFormat, () => Grid> = {
    txt: () => cutTxt(reply.text, firstPage?.widths),
    tsv: () => cutTsv(reply.text),
    csv: () => cutCsv(reply.text, delimiterOf(request), hasHeader),
  };
  const cellOf = (text: string): Cell => ({
    shown: JSON.stringify(format === 'txt' ? text.trimEnd() : text),
    agrees: (value, type) => textAgrees(text, value, type, format, firstPage !== undefined),
  });
  const grid = cutters[format]();
  return { ...grid, rows: grid.rows.map((row) => row.map(cellOf)) };
}

/** `isRounded` is for binary formats, out of which a float of 32 bits comes with more digits than JSON shows. */
export function answerOf({ columns, rows }: QueryResult, isRounded = false): Answer {
  const cellOf = (own: Json): Cell => {
    const shown = printJson(own);
    return {
      shown,
      agrees: (value) =>
        printJson(value) === shown || (value.type !== 'string' && jsonAgrees(value, own, new Map(), isRounded)),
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
    throw new MalformedAnswerError(causeOf(error));
  }
}
