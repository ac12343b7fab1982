/** Reads what the words around a block say of it. */
import type { Block } from '../extract/page.js';

/** `mixed` is a sentence such as "The response holds the documents", in which the last noun is not the response. */
export type Cue = 'response' | 'mixed' | 'input' | 'none';

const RESPONSE_WORDS = new RegExp(
  [
    /\b(?:respon(?:ses?|ds?|ded)|outputs?|results?|return(?:s|ed)?|answers?|repl(?:y|ies)|yields?|prints?|produces|gives)\b/,
    /\b(?:you|we)(?:'ll|’ll| will| should| would| can| now)* (?:see|get|receive)\b|\bget back\b/,
    /响应|返回|结果|输出|結果|回應|レスポンス|결과|응답|respuesta|resposta|resultado|réponse|résultat|antwort|ergebnis|ответ|результат/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);
const INPUT_WORDS =
  /\b(?:requests?|body|payload|quer(?:y|ies)|mappings?|documents?|files?|settings?|config\w*|templates?|commands?|scripts?|data)\b/gi;
const HEDGE =
  /\b(?:similar|something like|resembl\w+|roughly|approximately|might|may|could|var(?:y|ies)|differ\w*|if|unless|otherwise)\b|类似/i;

const FAILURE =
  /\b(?:(?:will|would|should|this|it|request|query) (?:\w+ )?(?:fails?|complains?|(?:be|is) rejected)|(?:get|see|receive|return|throw|raise|cause|give|result)s? (?:\w+ ){0,3}(?:error|exception)|(?:won't|will not|does not|doesn't) work)\b/i;
/** A sentence that says with no condition that the request above it fails. */
const PLAIN_FAILURE =
  /^(?![^.]*\b(?:if|when|unless)\b)Th(?:is|e) (?:\w+ )?(?:fails|will fail|(?:is|will be) rejected)\b/;
const PROVOCATION = /\b(?:supply|send|index|pass|provid|tr[yi])\w* (?:\w+ )?an invalid\b/i;
/** Such words tell what to do about an error, or how to avoid one, and do not announce one. */
const ADVICE =
  /\b(?:if (?:you (?:get|see|receive)|(?:this|it|the \w+) fails)|otherwise|without|unless|avoid|no longer|never|(?:not|n't) (?:fail|get|see))\b/i;

export function cueOf(block: Block): Cue {
  const cues = labelsOf(block).map(cueIn);
  const nearest = cues.find((cue) => cue !== 'none') ?? 'none';
  return nearest === 'input' && cues.includes('response') ? 'mixed' : nearest;
}

export function cueIn(text: string): Cue {
  const words = text.replace(/\b(?:response|result) body\b/gi, 'response').replace(/`[^`]*`|\]\([^)]*\)/g, ' ');
  const lastOf = (pattern: RegExp): number => [...words.matchAll(pattern)].at(-1)?.index ?? -1;
  const response = lastOf(RESPONSE_WORDS);
  const input = lastOf(INPUT_WORDS);
  if (response === -1) return input === -1 ? 'none' : 'input';
  return response > input ? 'response' : 'mixed';
}

/** Whether the page says that the reader's answer may be another than the one it shows. */
export function isHedged(block: Block): boolean {
  const sentence = lastSentenceOf(block).replace(/\bif\b[^,]*\b(?:succe\w+|works?|worked|well|correct\w*)\b/i, '');
  return HEDGE.test(sentence);
}

/** Whether a heading that is not about a response stands between a block and the one before. */
export function startsNewTopic({ headings }: Block): boolean {
  return headings.some((heading) => !['response', 'mixed'].includes(cueIn(heading)));
}

/** How the page calls a block the syntax of something, if it does: by that word alone, or in a sentence. */
export function syntaxLabelOf(block: Block): 'alone' | 'in-sentence' | undefined {
  const label = block.title ?? block.prose.at(-1) ?? block.headings.at(-1) ?? '';
  if (/^\W*(?:syntax|synopsis)\W*$/i.test(label)) return 'alone';
  return /\b(?:syntax|general form\w*)\b/i.test(lastSentenceOf(block)) ? 'in-sentence' : undefined;
}

export function isCalledBody(block: Block): boolean {
  return cueOf(block) === 'input' && labelsOf(block).some((label) => /\b(?:body|payload)\b/i.test(label));
}

/** Whether a table shows the data for the next query, and not the result of the last. */
export function isCalledSampleData(block: Block): boolean {
  const sentence = lastSentenceOf(block);
  return (
    cueIn(sentence) !== 'response' && /\b(?:given|suppose|imagine|assum\w+|consider|sample data)\b/i.test(sentence)
  );
}

export function isCalledOptional(block: Block): boolean {
  return /\b(?:you can also|if (?:needed|you need|you want)|optional(?:ly)?)\b/i.test(lastSentenceOf(block));
}

/** Whether the words before or after a request block say that the server turns it down. */
export function isSaidToFail(block: Block, previous: Block | undefined, next: Block | undefined): boolean {
  // Below "Syntax:" and its block, the example belongs to the words above both.
  const isExample = previous !== undefined && syntaxLabelOf(previous) === 'alone' && block.headings.length === 0;
  const before = isExample ? previous.prose.at(-2) : block.prose.at(-1);
  // The last line before the next block introduces that block, unless that block only quotes an error.
  const isAboutThis =
    next?.headings.length === 0 && (next.prose.length > 1 || /"(?:type|reason|error)"/.test(next.content.text));
  const after = isAboutThis ? next.prose[0] : undefined;
  if (PROVOCATION.test(before ?? block.headings.at(-1) ?? '')) return true;
  if (next?.headings.length !== 0 && PLAIN_FAILURE.test(firstWordsAfter(block))) return true;
  return [before, after].some((line) => FAILURE.test(line ?? '') && !ADVICE.test(line ?? ''));
}

/** A block knows only the prose above it, so what ends a section is read from the page. */
function firstWordsAfter({ content, span, lastLine }: Block): string {
  const { source } = content.range(0, 0);
  const last = source.file === span.file ? Math.min(lastLine + 4, source.lineCount) : 0;
  for (let line = lastLine + 1; line <= last; line++) {
    if (/^\s*[\p{L}#=]/u.test(source.line(line))) return source.line(line).trim();
  }
  return '';
}

/** All that names a block, the nearest first. */
function labelsOf(block: Block): string[] {
  const { title, details, tabs, headings } = block;
  return [title, lastSentenceOf(block), details, tabs.at(-1)?.label, headings.at(-1)].map((label) => label ?? '');
}

function lastSentenceOf({ prose }: Block): string {
  const text = prose.slice(-3).join('\n').slice(-600);
  const sentences = text.split(/(?<=[.!?:。])\s+(?=[^a-z])/).filter((sentence) => /\p{L}/u.test(sentence));
  return sentences.at(-1) ?? '';
}
