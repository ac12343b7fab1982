import { attempt, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Block } from '../extract/page.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Annotations } from '../syntax/annotations.js';
import { isJsonExcerpt, parseShownJson } from '../syntax/json-parser.js';
import { JsonError, type TripleQuotes } from '../syntax/json-scanner.js';
import { isCollection, type Json } from '../syntax/json.js';
import { located } from '../syntax/located.js';
import { isDrawnTable, isResultHeader, parseTable } from '../syntax/table.js';
import { parseYaml } from '../syntax/yaml.js';
import type { Expected } from './model.js';

type Content = { kind: 'json' | 'yaml'; value: Json } | { kind: 'text' };

/** Console prints each warning of the server on a line of its own, above the answer. */
const CONSOLE_WARNINGS = /^(?:\s*#!.*\n)+/;
const LEADING_COMMENTS = /^(?:\s*(?:#|\/\/).*\n)+/;
/** A bracket, a block comment, or an ellipsis or reference that stands for the whole answer. */
const JSON_START = /^(?:[{[]|\/\*|(?:\.\.\.|…)\s*$|"?\$\w\S*\s*$)/;

/** Reads a response as the JSON, YAML, table or text that it holds. Throws a `Problem`. */
export function expectedOf(
  block: Block,
  blockText: Excerpt,
  annotations: Annotations,
  tripleQuotes: TripleQuotes,
  warnings: Diagnostic[],
): Expected {
  const { flags, keywords } = annotations;
  const text = blockText.slice(CONSOLE_WARNINGS.exec(blockText.text)?.[0].length ?? 0);
  const base = { block, text, isRounded: flags.has('rounded') };
  const isAnnotated = keywords.has('TESTRESPONSE');
  if (text.text.trim() === '' && !block.table) return { ...base, kind: 'empty' };
  if (block.table) {
    const header = /^(?!\/\/).*\S.*/m.exec(text.text)?.[0] ?? '';
    return { ...base, kind: 'table', table: parseTable(text, block.table, !isAnnotated && !isResultHeader(header)) };
  }
  // eslint-disable-next-line no-restricted-syntax -- `_cat` is the older name of the flag here, and not a path
  const isMarkedAsText = flags.has('non_json') || flags.has('_cat');
  if (isMarkedAsText || /^[ct]sv$/.test(block.language)) return { ...base, kind: 'text' };
  if (/^ya?ml$/.test(block.language)) return { ...base, ...yamlContent(text, warnings) };
  const code = text.text.replace(LEADING_COMMENTS, '').trimStart();
  const isJson = JSON_START.test(code) || isJsonExcerpt(code) || /^js(?:on)?$/.test(block.language);
  if (!isJson && isDrawnTable(code)) return { ...base, kind: 'text' };
  if (!isJson) return { ...base, ...(yamlCollection(text.text) ?? { kind: 'text' }) };
  return { ...base, ...located('bad-json', text, () => jsonContent(text.text, code, tripleQuotes, isAnnotated)) };
}

function yamlContent(text: Excerpt, warnings: Diagnostic[]): Content {
  const faults: Diagnostic[] = [];
  const value = attempt(faults, () => located('bad-yaml', text, () => parseYaml(text.text, true)));
  // Substitutions that were written for Elastic's runner can turn a right block into broken YAML.
  for (const fault of faults)
    warnings.push({ ...fault, severity: 'warning', hint: 'The block is compared as text instead.' });
  return value ? { kind: 'yaml', value } : { kind: 'text' };
}

function jsonContent(text: string, code: string, tripleQuotes: TripleQuotes, isAnnotated: boolean): Content {
  try {
    return { kind: 'json', value: parseShownJson(text, tripleQuotes) };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    // Elastic's runner reads every response as YAML, and checks that it is JSON only when it is annotated.
    const mayBeYaml = !/^[{[]/.test(code) || (!isAnnotated && hasYamlQuotingAt(text, error.offset));
    const yaml = mayBeYaml ? yamlCollection(text) : undefined;
    if (!yaml) throw error;
    return yaml;
  }
}

/** Whether a string in single quotes, or a key with no quotes, starts here. */
function hasYamlQuotingAt(text: string, offset: number): boolean {
  return /^(?:'|[\w.@-]+\s*:)/.test(text.slice(offset, offset + 200));
}

function yamlCollection(text: string): Content | undefined {
  try {
    const value = parseYaml(text, true);
    return isCollection(value) ? { kind: 'yaml', value } : undefined;
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}
