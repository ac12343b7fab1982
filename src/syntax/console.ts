import { Problem } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import { didYouMean } from '../diagnostics/wording.js';
import { readJsonValue } from './json-parser.js';
import { describeLookalike, Scanner, type TripleQuotes } from './json-scanner.js';
import { located } from './located.js';
import type { RequestStep, Step } from './steps.js';

const METHODS = ['GET', 'POST', 'PUT', 'DELETE', 'HEAD', 'PATCH', 'OPTIONS'];
const METHOD = new RegExp(`(?:${METHODS.join('|')})(?![\\w-])`, 'iy');
/** A comment, callout, protocol or body that follows the URL on its line. */
const AFTER_TARGET = /[ \t](?:#|\/\/|\/\*|<\d+>|HTTP\/\d|\{[ \t]*(?:["}]|$))/;

/** Reads the text between `startyaml` and `endyaml`. Its steps name APIs, so the caller supplies the parser. */
type YamlStepsParser = (text: Excerpt) => Step[];

/** Reads the requests of a `console` block. Throws a `Problem` at the first fault. */
export function parseConsole(text: Excerpt, tripleQuotes: TripleQuotes, parseYamlSteps: YamlStepsParser): Step[] {
  const scanner = new Scanner(text.text, tripleQuotes);
  const steps: Step[] = [];
  return located('bad-json', text, () => {
    for (scanner.skipBlank(); scanner.next !== undefined; scanner.skipBlank()) {
      const previous = steps.at(-1);
      if (scanner.next === '{' || scanner.next === '[') {
        if (previous?.kind !== 'request') throw notARequest(scanner, text, false);
        previous.body.push(readJsonValue(scanner));
      } else if (scanner.match(/startyaml[ \t]*\n/y)) steps.push(...parseYamlSteps(readYamlSection(scanner, text)));
      else steps.push(readRequestLine(scanner, text, previous !== undefined));
    }
    return steps;
  });
}

/** Whether a block of another language begins as a request does. */
export function looksLikeRequest(text: string): boolean {
  const first = text.split('\n', 50).find((line) => !/^\s*(?:$|#|\/\/)/.test(line));
  return /^\s*(?:GET|POST|PUT|DELETE|HEAD) +(?:[/_<]|[a-z.*][\w.*,-]*(?:[/?]|\s*$))/.test(first ?? '');
}

function readRequestLine(scanner: Scanner, text: Excerpt, followsRequest: boolean): RequestStep {
  const start = scanner.at;
  const method = scanner.match(METHOD)?.toUpperCase();
  if (method === undefined) throw notARequest(scanner, text, followsRequest);
  const gap = scanner.match(/[ \t]*/y);
  const targetStart = scanner.at;
  const rest = scanner.match(/[^\n]*/y) ?? '';
  const target = rest.slice(0, AFTER_TARGET.exec(rest)?.index).trimEnd();
  scanner.at = targetStart + target.length;
  const span = text.span(start, scanner.at);
  scanner.match(/[ \t]+HTTP\/[\d.]+/y);

  const odd = target.search(/[“”\u00a0\u202f\u200b\ufeff]/);
  const lookalike = describeLookalike(odd === -1 ? '' : target.charAt(odd));
  if (lookalike) {
    const place = text.span(targetStart + odd, targetStart + odd + 1);
    throw new Problem('bad-console', place, `The request line holds ${lookalike.name}`, { hint: lookalike.hint });
  }
  if (target === '' || gap === '') {
    throw new Problem('bad-console', span, `${method} must be followed by a space and a path`);
  }
  if (/^[a-z]+:\/\//i.test(target)) {
    throw new Problem('bad-console', span, 'A request names a path, never a host', {
      hint: 'Leave out the scheme and host. Requests go only to the server under test.',
    });
  }
  return { kind: 'request', method, target, body: [], span, text };
}

function readYamlSection(scanner: Scanner, text: Excerpt): Excerpt {
  const start = scanner.at;
  const end = text.text.indexOf('endyaml', start);
  if (end === -1) throw new Problem('bad-console', text.span(start - 1, start), '"startyaml" has no "endyaml"');
  scanner.at = end + 'endyaml'.length;
  return text.slice(start, end);
}

function notARequest(scanner: Scanner, text: Excerpt, followsRequest: boolean): Problem {
  const start = scanner.at;
  const error = scanner.unexpected(
    followsRequest ? 'a JSON body or another request' : 'a request such as "GET /_search"',
  );
  const word = scanner.match(/[A-Za-z]+/y);
  const fallback = followsRequest ? undefined : 'If this is not a request, give the block another language.';
  const hint = error.hint ?? (word && didYouMean(word, METHODS)) ?? fallback;
  return new Problem('bad-console', text.span(start, start + (word?.length ?? 1)), error.message, { hint });
}
