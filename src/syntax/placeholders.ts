/** Finds the marks by which a page shows the form of a request, and leaves its reader to fill it in. */

import { allMembers, scalarOf } from './json.js';
import type { Request } from './steps.js';

const IN_TARGET = [
  /\{\{[^{}]*\}\}/,
  // `${name}` is a reference, and the braces of date math, as in `<logs-{now/d}>`, hold no name.
  /(?<!\$)\{(?!now\b)[A-Za-z_][\w .,|-]*\}/,
  /<[A-Za-z_][\w .,|*-]*>/,
  /(?<=^|\/)\[[A-Za-z_/][\w /<>{}-]*\]|\[\/[\w /<>{}-]*\]/,
  /\.{3}|…/,
  /(?<=^|\/)(?::[a-z]\w*|(?:YOUR|MY)[_-][A-Z_-]+|[A-Z_]+_(?:NAME|ID)|your[A-Z]\w*|[a-z]\w*Here|indexName)(?=[/?]|$)/,
];
const STRING_OR_COMMENT = /"""[^]*?"""|"(?:\\.|[^"\\\n])*"|(?:#|\/\/).*|\/\*[^]*?\*\//g;
const IN_BODY = /\.{2,}|…|<[A-Za-z_][^<>\n]*>|\{\{[\w .-]+\}\}|\$\{\w+\}/;

/** Most strings work whatever they hold, but the server cannot reach a host such as "<REMOTE_URL>". */
export function placeholderIn({ target, body }: Request): string | undefined {
  const values = body.length === 1 ? body.flatMap((value) => [...allMembers(value)]) : [];
  const address = values.map(({ value }) => scalarOf(value) ?? '').find((text) => /^<\w*(?:URL|HOST)\w*>$/.test(text));
  return placeholderInTarget(target) ?? address;
}

export function placeholderInTarget(target: string): string | undefined {
  // Braces and brackets in a query string, such as `q=n:{a TO b}`, are Lucene's ranges.
  const spelled = target.replace(/[[{][^\][{}]* TO [^\][{}]*[\]}]/g, '');
  return IN_TARGET.map((pattern) => pattern.exec(spelled)?.[0]).find((found) => found !== undefined);
}

/** Looks outside strings and comments only, since there a mark is data. */
export function placeholderInBody(body: string): string | undefined {
  return IN_BODY.exec(body.replace(STRING_OR_COMMENT, ' '))?.[0];
}
