// Words the differences and caveats of a comparison. Baselines of version 1 know a failure by these messages.
import type { Caveat, Comparison, Difference, LikelyCause, Share } from '../compare/comparison.js';
import { pathText } from '../compare/path.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Rule } from '../diagnostics/rules.js';
import { count, didYouMean, shorten } from '../diagnostics/wording.js';

const MOST_DIAGNOSTICS = 20;
const VALUE_LENGTH = 500;
const VARYING_KEY = /^(?:_score|max_score|score|_id|id|_node|_shard)$|uuid|time|date|millis|nanos/i;

const CAUSE_HINTS: Record<LikelyCause, string> = {
  unrefreshed: 'Documents are not searchable until a refresh. Add ?refresh to the request that indexes them.',
  'escaped-quotes': `Text in """ is sent as it stands, as in Kibana. For pages written for Elastic's build, set "tripleQuotes": "escaped".`,
};

/** One diagnostic for each of the first differences, and a warning for each caveat. */
export function diagnosticsOf(comparison: Comparison): Diagnostic[] {
  const differences = worthTelling(comparison);
  const diagnostics = differences
    .slice(0, MOST_DIAGNOSTICS)
    .map((difference) => wordDifference(difference, comparison));
  const last = diagnostics.at(-1);
  const more = differences.length - diagnostics.length;
  if (last && more > 0) last.message += `, and there ${more === 1 ? 'is' : 'are'} ${count(more, 'more difference')}`;
  const hint = comparison.likelyCause ? CAUSE_HINTS[comparison.likelyCause] : varyingHint(comparison);
  if (last && hint) last.hint = hint;
  return [...diagnostics, ...comparison.caveats.map(wordCaveat)];
}

/** Whether a finding was made from one of the differences of this comparison. */
export function isOfComparison({ rule, file, line, column }: Diagnostic, { differences }: Comparison): boolean {
  return differences.some(
    (one) => one.span.line === line && one.span.column === column && one.span.file === file && ruleOf(one) === rule,
  );
}

/** While a column is unknown, the rows may be paired wrongly, so only the columns are named. */
function worthTelling({ differences }: Comparison): Difference[] {
  if (!differences.some(({ kind }) => kind === 'column-name')) return differences;
  return differences.filter(({ kind }) => kind.startsWith('column-'));
}

function ruleOf({ kind }: Difference): Rule {
  if (kind === 'reference') return 'bad-reference';
  if (kind === 'unrelated') return 'unrelated-response';
  return kind === 'row-order' ? 'row-order' : 'response-mismatch';
}

function wordDifference(difference: Difference, { isApproximate }: Comparison): Diagnostic {
  const { kind, span, expected, actual } = difference;
  const shortened = (value: string | undefined): string | undefined =>
    kind === 'reference' || value === undefined ? undefined : shorten(value, VALUE_LENGTH);
  return diagnostic(ruleOf(difference), span, messageOf(difference), {
    severity: isApproximate ? 'warning' : undefined,
    expected: shortened(expected),
    actual: shortened(actual),
    hint: hintOf(difference),
  });
}

function messageOf({ kind, path, expected, actual, rowCount = 0 }: Difference): string {
  const subject = pathText(path) || 'The response';
  const [first, second] = path;
  const row = Number(first) + 1;
  switch (kind) {
    case 'value':
      return `${subject} differs`;
    case 'surplus':
      return `The server sends no ${subject}`;
    case 'lacking':
      return `The page lacks ${subject}`;
    case 'reference':
      return `${subject} cannot be compared: ${expected} is ${actual ?? 'not there'}`;
    case 'row-order':
      return 'This row is right, but the query sorts it earlier';
    case 'column-name':
      return `The result has no column "${first}"`;
    case 'column-type':
      return `The column "${first}" has another type`;
    case 'column-order':
      return `The column "${first}" comes earlier in the result`;
    case 'cell':
      return `Row ${row}, column "${second}" differs`;
    case 'line':
      return first === undefined ? 'The result has other columns' : `Row ${row} differs`;
    case 'surplus-row':
      return `Row ${row} is not in the result, which has ${count(rowCount, 'row')}`;
    case 'lacking-row':
      return `The page lacks row ${row} of the result`;
    case 'repeated-row':
      return `Row ${row} stands in the table more often than in the result`;
    case 'text':
      return actual === undefined ? 'The response ends before this' : 'The response differs from here on';
    case 'empty':
      return 'This response block is empty';
    case 'no-table':
      return 'The answer holds no table';
    case 'unrelated':
      return 'This block has nothing in common with the answer to the request before it';
  }
}

function hintOf({ kind, path, suggestion }: Difference): string | undefined {
  if (kind === 'empty') return 'Run with --update to fill it.';
  if (kind === 'lacking-row') return 'To leave rows out, write a line with just ... in their place.';
  if (kind === 'unrelated') return 'If it shows the answer to another request, put that request before it.';
  return suggestion === undefined ? undefined : didYouMean(String(path[0]), [suggestion]);
}

/** Where only scores, generated ids or dates differ, names the annotation that would accept them. */
function varyingHint({ format, differences }: Comparison): string | undefined {
  if (format !== 'json' || differences.length === 0 || !differences.every(looksVarying)) return undefined;
  const keys = [...new Set(differences.map(({ path }) => path.at(-1)))].join('|');
  const annotation = `TESTRESPONSE[s/"(${keys})" *: *("[^"]*"|[-\\d.E]+)/"$1": "$body.$_path"/]`;
  return `If these values vary from run to run, write ... for them, or add ${annotation}`;
}

function looksVarying({ kind, path, actual = '' }: Difference): boolean {
  const key = path.at(-1);
  if (kind !== 'value' || typeof key !== 'string' || !/^[\w@]+$/.test(key)) return false;
  const isChosenId = /^_?id$/.test(key) && actual.length < 20;
  return !isChosenId && (VARYING_KEY.test(key) || /^"\d{4}-\d\d-\d\dT/.test(actual));
}

function wordCaveat(caveat: Caveat): Diagnostic {
  const { span } = caveat;
  switch (caveat.kind) {
    case 'partial-text':
      return diagnostic('partial-response', span, 'This block shows only a part of the response');
    case 'partial-table': {
      const parts = [...wordShare(caveat.rows, 'row'), ...wordShare(caveat.columns, 'column')];
      return diagnostic('partial-response', span, `The table shows only ${parts.join(' and ')}`);
    }
    case 'volatile':
      return diagnostic(
        'volatile-query',
        span,
        'The query is random or reads the clock, so only the columns were compared',
      );
    case 'stand-in':
      return diagnostic(
        'stand-in-scores',
        span,
        'Scores and order came from the inference stand-in, and were not compared',
      );
    case 'uncompared':
      return diagnostic(
        'uncompared-response',
        span,
        'This looks like a result, but does not fit the answer and is not compared',
        {
          hint: 'If it is one, give it the keys or column names of the answer. If not, mark it NOTCONSOLE.',
        },
      );
  }
}

function wordShare({ shown, total }: Share, noun: string): string[] {
  return shown < total ? [`${shown} of ${count(total, noun)}`] : [];
}
