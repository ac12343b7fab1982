import type { Disagreement, Inconsistency, WalkFault } from '../crosscheck/inconsistency.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { count, shorten } from '../diagnostics/wording.js';

const HINT = "The fault is the server's, not the page's. To let it pass, add TEST[skip_cross_check].";

export function inconsistencyDiagnostic(found: Inconsistency): Diagnostic {
  const isOfFormats = found.kind === 'format' || found.kind === 'no-json-rows';
  return diagnostic(isOfFormats ? 'format-mismatch' : 'cursor-mismatch', found.span, messageOf(found), { hint: HINT });
}

function messageOf(found: Inconsistency): string {
  switch (found.kind) {
    case 'no-json-rows':
      return 'The query works as the page asks it, but gives no rows in json';
    case 'format': {
      const format = found.isByHeader ? `${found.format} (asked for by Accept header)` : found.format;
      return `The server's ${format} answer disagrees with its json: it ${disagreementText(found.disagreement)}`;
    }
    case 'walk':
      return `Walked in ${found.format}, the server's cursor ${walkText(found.fault)}`;
    case 'not-closed':
      return `The server did not close a fresh cursor: ${found.cause}`;
    case 'open-contexts':
      return `The server keeps ${count(found.amount, 'search context')} open after its cursors ended or were closed`;
  }
}

function walkText(fault: WalkFault): string {
  switch (fault.kind) {
    case 'pages-differ':
      return `does not add up to the unpaged result: it ${disagreementText(fault.disagreement)}`;
    case 'unreadable-page':
      return `gives a page ${fault.page} that cannot be read: ${fault.cause}`;
    case 'repeated-header':
      return `has a header on page ${fault.page} too`;
    case 'oversized-page':
      return `has ${fault.rows} rows on page ${fault.page}, and fetch_size is ${fault.fetchSize}`;
    case 'endless':
      return `never ends: page ${fault.page} has a cursor, long after the last row`;
  }
}

function disagreementText(found: Disagreement): string {
  switch (found.kind) {
    case 'header': {
      const shown = found.found === undefined ? 'nothing' : `"${found.found}"`;
      return `has ${shown} in its header for column ${found.column + 1}, "${found.name}"`;
    }
    case 'extra-column':
      return `has a further column, "${found.found}"`;
    case 'extra-row':
      return `has a row too many, row ${found.row + 1}: ${rowText(found.cells)}`;
    case 'repeated-row':
      return `has a row twice, the second time as row ${found.row + 1}: ${rowText(found.cells)}`;
    case 'cell': {
      const place = `row ${found.row + 1}, column ${found.name === undefined ? found.column + 1 : `"${found.name}"`}`;
      return `has ${shorten(found.found ?? 'nothing')} in ${place}, in place of ${shorten(found.wanted ?? 'nothing')}`;
    }
    case 'lost-rows':
      return `lacks ${count(found.lost, 'row')} of ${found.total}, first row ${found.row + 1}: ${rowText(found.cells)}`;
    case 'order':
      return `has row ${found.row + 1} out of order`;
    case 'unreadable':
      return `cannot be read: ${found.cause}`;
  }
}

function rowText(cells: readonly string[]): string {
  return shorten(`[${cells.join(', ')}]`);
}
