import { printJson, type Json, type Placed } from '../syntax/json.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Span } from '../source/source.js';
import { count, didYouMean, listOf, shorten } from '../diagnostics/wording.js';
import { cellText } from './cells.js';
import type { JsonDifference } from './json.js';
import type { QueryResult } from './query-result.js';
import { pathText } from './stash.js';
import type { TableDifference } from './table.js';

const VALUE_LENGTH = 500;
const ORDER_MESSAGE = 'This row is right, but the query sorts it earlier';

function shortJson(node: Json): string {
  return shorten(printJson(node, true), VALUE_LENGTH);
}

export function explainJson(difference: JsonDifference, text: Excerpt): Diagnostic {
  const subject = pathText(difference.path) || 'The response';
  const at = ({ start, end }: Placed): Span => text.span(start, end);
  switch (difference.kind) {
    case 'value': {
      const { shown, actual } = difference;
      return diagnostic('response-mismatch', at(shown), `${subject} differs`, {
        expected: shortJson(shown),
        actual: shortJson(actual),
      });
    }
    case 'surplus':
      return diagnostic('response-mismatch', at(difference.place), `The server sends no ${subject}`, {
        expected: shortJson(difference.shown),
      });
    case 'lacking': {
      const { start } = difference.parent;
      return diagnostic('response-mismatch', at({ start, end: start + 1 }), `The page lacks ${subject}`, {
        actual: shortJson(difference.actual),
      });
    }
    case 'order':
      return diagnostic('row-order', at(difference.shown), ORDER_MESSAGE);
    case 'reference':
      return diagnostic('bad-reference', at(difference.shown), `${subject} cannot be compared: ${difference.cause}`);
  }
}

export function explainTable(difference: TableDifference, { columns, rows }: QueryResult): Diagnostic {
  switch (difference.kind) {
    case 'column': {
      const { shown, fault, actual } = difference;
      const messages = {
        name: `The result has no column "${shown.name}"`,
        type: `The column "${shown.name}" has another type`,
        order: `The column "${shown.name}" comes earlier in the result`,
      };
      const all = listOf(
        columns.map(({ name, type }) => `${name}:${type}`),
        30,
      );
      const hint = actual
        ? undefined
        : didYouMean(
            shown.name,
            columns.map(({ name }) => name),
          );
      const sides =
        fault === 'type' ? { expected: shown.type, actual: actual?.type } : { expected: shown.cell.text, actual: all };
      return diagnostic('response-mismatch', shown.cell.span(), messages[fault], { ...sides, hint });
    }
    case 'cell': {
      const { row, column, shown, actual } = difference;
      const sides = { expected: shorten(shown.text, VALUE_LENGTH), actual: shorten(cellText(actual), VALUE_LENGTH) };
      return diagnostic('response-mismatch', shown.span(), `Row ${row + 1}, column "${column}" differs`, sides);
    }
    case 'surplus': {
      const { whole } = difference.shown;
      const message = `Row ${difference.row + 1} is not in the result, which has ${count(rows.length, 'row')}`;
      return diagnostic('response-mismatch', whole.trim().span(), message, {
        expected: shorten(whole.text.trim(), VALUE_LENGTH),
      });
    }
    case 'twin':
      return diagnostic(
        'response-mismatch',
        difference.shown.whole.trim().span(),
        `Row ${difference.row + 1} stands in the table more often than in the result`,
      );
    case 'order':
      return diagnostic('row-order', difference.shown.whole.trim().span(), ORDER_MESSAGE);
  }
}

export function explainText(text: Excerpt, shown: Placed, actual: string, actualAt: number): Diagnostic {
  const next = actualAt + Math.max(actual.slice(actualAt).search(/\S/), 0);
  const hasEnded = actual.slice(actualAt).trim() === '';
  const lineAt = (whole: string, offset: number): string =>
    shorten(
      whole
        .slice(whole.slice(0, offset).lastIndexOf('\n') + 1)
        .split('\n', 1)[0]
        ?.trimEnd() ?? '',
      VALUE_LENGTH,
    );
  const message = hasEnded ? 'The response ends before this' : 'The response differs from here on';
  const sides = { expected: lineAt(text.text, shown.start), actual: hasEnded ? undefined : lineAt(actual, next) };
  return diagnostic('response-mismatch', text.span(shown.start, shown.end), message, sides);
}

export function explainOrder(line: Excerpt): Diagnostic {
  return diagnostic('row-order', line.trim().span(), ORDER_MESSAGE);
}

const VARYING_KEY = /^(?:_score|max_score|score|_id|id|_node|_shard)$|uuid|time|date|millis|nanos/i;

/** Where only scores, generated ids or dates differ, the annotation that would accept them. */
export function annotationFor(differences: readonly JsonDifference[]): string | undefined {
  const keys = differences.map((difference) => {
    const key = difference.path.at(-1);
    if (difference.kind !== 'value' || typeof key !== 'string' || !/^[\w@]+$/.test(key)) return undefined;
    const isDate = /^"\d{4}-\d\d-\d\dT/.test(printJson(difference.actual));
    const isChosenId = /^_?id$/.test(key) && printJson(difference.actual).length < 20;
    return (isDate || VARYING_KEY.test(key)) && !isChosenId ? key : undefined;
  });
  if (keys.length === 0 || keys.includes(undefined)) return undefined;
  return `TESTRESPONSE[s/"(${[...new Set(keys)].join('|')})" *: *("[^"]*"|[-\\d.E]+)/"$1": "$body.$_path"/]`;
}
