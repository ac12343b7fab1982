import type { Source } from '../../source/source.js';
import type { Surroundings } from '../page.js';
import type { AttributeEntry } from './skeleton.js';

/** An `ifdef`, `ifndef` or `ifeval`, with the lines that it governs. */
export interface Condition {
  /** In the form that opens a stretch of lines, such as `ifdef::legacy[]`. */
  directive: string;
  line: number;
  /** The line of its `endif`. One that holds its content in brackets ends on its own line. */
  lastLine: number;
}

const DIRECTIVE = /^(ifdef|ifndef|ifeval|endif)::([^\s[]*)\[(.*)\]\s*$/;

/** What a line is to the preprocessor: a directive with no text of its own, or one whose text starts at an offset. */
export function directiveOn(line: string): { contentStart?: number } | undefined {
  const [, name, , content] = DIRECTIVE.exec(line) ?? [];
  if (name === undefined) return undefined;
  const hasContent = content !== '' && (name === 'ifdef' || name === 'ifndef');
  return hasContent ? { contentStart: line.indexOf('[') + 1 } : {};
}

/** The conditions of a page that do not hold, each judged by Asciidoctor and apart from those around it. */
export async function falseConditions(
  source: Source,
  entries: readonly AttributeEntry[],
  surroundings: Surroundings,
): Promise<Condition[]> {
  const conditions = conditionsOf(source);
  if (conditions.length === 0) return [];
  // In this document, each condition guards one paragraph that holds its line number.
  const tests = conditions.map(({ directive, line }) => ({ line, text: `${directive}\n${line}\n\nendif::[]` }));
  const assignments = entries.map(({ line, name, value }) => {
    const around = conditionsAt(conditions, line).map(({ directive }) => directive);
    const assignment = value === undefined ? `:${name}!:` : `:${name}: ${value.replaceAll('\n', ' ')}`;
    return { line, text: [...around, assignment, ...around.map(() => 'endif::[]')].join('\n') };
  });
  const inOrder = [...tests, ...assignments].sort((a, b) => a.line - b.line);
  const document = ['Conditions', ...inOrder.map(({ text }) => text)].join('\n\n');
  const left = await surroundings.remember(document, async () => {
    const { paragraphsOf } = await import('./outline.js');
    return paragraphsOf(document);
  });
  const holding = new Set(left.map(Number));
  return conditions.filter(({ line }) => !holding.has(line));
}

/** Those that govern a line, outermost first. */
export function conditionsAt(conditions: readonly Condition[], line: number): Condition[] {
  return conditions.filter((condition) => condition.line <= line && line <= condition.lastLine);
}

function conditionsOf(source: Source): Condition[] {
  if (!/^if(?:n?def|eval)::/m.test(source.text)) return [];
  const conditions: Condition[] = [];
  const open: Condition[] = [];
  for (let line = 1; line <= source.lineCount; line++) {
    const text = source.line(line);
    const [, name, target = ''] = DIRECTIVE.exec(text) ?? [];
    if (name === 'endif') {
      const closed = open.pop();
      if (closed) closed.lastLine = line;
    } else if (directiveOn(text)?.contentStart !== undefined) {
      conditions.push({ directive: `${name}::${target}[]`, line, lastLine: line });
    } else if (name !== undefined) {
      const condition = { directive: text.trimEnd(), line, lastLine: source.lineCount };
      conditions.push(condition);
      open.push(condition);
    }
  }
  return conditions;
}
