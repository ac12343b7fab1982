import { analyzeRequest } from '../api/requests.js';
import { jsonAgrees } from '../compare/json.js';
import { valueAt } from '../compare/references.js';
import { isFound } from '../syntax/patterns.js';
import { fromPlain, get, itemsOf, membersOf, printJson, scalarOf, type Json } from '../syntax/json.js';
import type { Comparison, RequestStep, Step } from '../syntax/steps.js';
import { Problem } from '../diagnostics/diagnostic.js';
import { seededRandom } from '../plan/random.js';
import type { Span } from '../source/source.js';
import { shorten } from '../diagnostics/wording.js';
import type { Session } from './session.js';

/** Carries out a step of the YAML dialect that is no request. Throws a `Problem`. */
export async function assertStep(step: Exclude<Step, RequestStep>, session: Session): Promise<void> {
  if (step.kind === 'compare_analyzers') return compareAnalyzers(step, session);
  const { variables } = session;
  const [, name = 'body', path = step.path] = /^\$(\w+)(.*)/s.exec(step.path) ?? [];
  const found = valueAt(variables.get(name), path, variables);
  const actual = found ? shorten(printJson(found, true), 500) : 'nothing';
  const fail = (wanted: string): Problem =>
    new Problem('step-failed', step.span, `"${step.kind}" does not hold for ${step.path}`, {
      expected: wanted,
      actual,
    });
  if (step.kind === 'set') {
    if (!found) throw fail('a value');
    variables.set(step.name, found);
  } else if ('value' in step) {
    if (!holds(step.kind, found ?? fromPlain(null), step.value, step.span, session))
      throw fail(printJson(step.value, true));
  } else {
    const isFalse = !found || found.type === 'null' || /^(?:|0|false)$/i.test(scalarOf(found) ?? 'true');
    if (isFalse !== (step.kind === 'is_false'))
      throw fail(step.kind === 'is_false' ? 'nothing, 0 or false' : 'a true value');
  }
}

function holds(kind: Comparison, actual: Json, wanted: Json, span: Span, { variables }: Session): boolean {
  const [found, limit] = [Number(scalarOf(actual)), Number(scalarOf(wanted))];
  switch (kind) {
    case 'match': {
      const pattern = wanted.type === 'string' ? /^\/(.+)\/$/s.exec(wanted.value.trim())?.[1] : undefined;
      if (pattern === undefined) return jsonAgrees(wanted, actual, variables);
      return isFound(pattern, scalarOf(actual) ?? '', span, 'x');
    }
    case 'length':
      return (scalarOf(actual)?.length ?? itemsOf(actual).length + membersOf(actual).length) === limit;
    case 'gt':
      return found > limit;
    case 'gte':
      return found >= limit;
    case 'lt':
      return found < limit;
    case 'lte':
      return found <= limit;
  }
}

/** Latin, Greek, Cyrillic, Armenian, Arabic, Devanagari, Bengali, Thai, kana and Han, as first code point and size. */
const SCRIPTS = [
  [0x61, 26],
  [0x41, 26],
  [0xe0, 23],
  [0x3b1, 25],
  [0x430, 32],
  [0x561, 38],
  [0x627, 20],
  [0x915, 36],
  [0x995, 20],
  [0xe01, 46],
  [0x3042, 80],
  [0x4e00, 500],
] as const;

function sampleTexts(): string[] {
  const random = seededRandom(1);
  const below = (limit: number): number => Math.floor(random() * limit);
  const some = (most: number, make: () => string): string[] => Array.from({ length: 1 + below(most) }, make);
  const word = (): string => {
    const [first, size] = SCRIPTS[below(SCRIPTS.length)] ?? SCRIPTS[0];
    return some(15, () => String.fromCodePoint(first + below(size))).join('');
  };
  return Array.from({ length: 100 }, () => some(6, word).join(' '));
}

async function compareAnalyzers(
  { index, first, second, span }: Step & { kind: 'compare_analyzers' },
  session: Session,
): Promise<void> {
  const tokensBy = async (analyzer: string): Promise<string[]> => {
    const reply = await session.send(analyzeRequest(index, analyzer, sampleTexts()), span);
    if (!reply.isOk) throw new Problem('step-failed', span, `The analyzer ${analyzer} cannot be used: ${reply.reason}`);
    return itemsOf(get(reply.json, 'tokens')).map((token) => printJson(token, true));
  };
  const [wanted, found] = await Promise.all([tokensBy(first), tokensBy(second)]);
  const position = [...wanted, 'no more tokens'].findIndex((token, at) => token !== (found[at] ?? 'no more tokens'));
  if (position === -1) return;
  throw new Problem('step-failed', span, `The analyzers ${first} and ${second} give different tokens`, {
    expected: wanted[position],
    actual: found[position],
  });
}
