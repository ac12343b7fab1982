/** Finds the marks by which a page shows the form of a request, and leaves its reader to fill it in. */

import { allMembers, scalarsOf } from './json.js';
import type { Request } from './steps.js';

const IN_TARGET = [
  /\{\{[^{}]*\}\}/,
  // `${name}` is a reference, and the braces of date math, as in `<logs-{now/d}>`, hold no name.
  /(?<!\$)\{(?!now\b)[A-Za-z_][\w .,|-]*\}/,
  /<[A-Za-z_][\w .,|*-]*>/,
  /(?<=^|\/)\[[A-Za-z_/][\w /<>{}-]*\]|\[\/[\w /<>{}-]*\]/,
  /\.{3}|…/,
  /(?<=^|\/)(?::[a-z]\w*|(?:YOUR|MY)[_-][A-Z_-]+|[A-Z_]+_(?:NAME|ID)|your[A-Z]\w*|[a-z]\w*Here|indexName)(?=[/?]|$)/,
  // These parameters take numbers, for which a page may write a letter.
  /(?<=[?&](?:if_seq_no|if_primary_term|version|size|from)=)[A-Z]{1,4}(?=&|$)/,
];
const IN_STRING = [/^<\w*(?:URL|HOST)\w*>$/, /^<[\w -]*(?:scroll[_ -]?id|cursor|pit[_ -]?id)[\w -]*>$/i];
const STRING_OR_COMMENT = /"""[^]*?"""|"(?:\\.|[^"\\\n])*"|(?:#|\/\/).*|\/\*[^]*?\*\//g;
const IN_BODY = /\.{2,}|…|<[A-Za-z_][^<>\n]*>|\{\{[\w .-]+\}\}|\$\{\w+\}/;

/** Most strings work whatever they hold, but the server cannot use a made-up host or cursor, such as "<REMOTE_URL>". */
export function placeholderIn({ target, body }: Request): string | undefined {
  const values = body.length === 1 ? body.flatMap((value) => [...allMembers(value)]) : [];
  const texts = values.flatMap(({ value }) => scalarsOf(value));
  return placeholderInTarget(target) ?? texts.find((text) => IN_STRING.some((pattern) => pattern.test(text)));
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
