import type { Block } from '../extract/page.js';
import type { Annotations } from '../syntax/annotations.js';
import { parseShownJson } from '../syntax/json-parser.js';
import { JsonError, type TripleQuotes } from '../syntax/json-scanner.js';
import type { Json } from '../syntax/json.js';
import { located } from '../syntax/located.js';
import { parseTable } from '../syntax/table.js';
import { parseYaml } from '../syntax/yaml.js';
import { attempt, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Excerpt } from '../source/excerpt.js';
import type { Expected } from './model.js';

/** Reads a response block as what it holds. Throws a `Problem`. */
export function expectedOf(
  block: Block,
  text: Excerpt,
  { flags, keywords }: Annotations,
  tripleQuotes: TripleQuotes,
  warnings: Diagnostic[],
): Expected {
  const base = { block, text, isRounded: flags.has('rounded') };
  if (block.table) return { ...base, kind: 'table', table: parseTable(text, block.table) };
  if (text.text.trim() === '') return { ...base, kind: 'empty' };
  if (flags.has('non_json') || flags.has('_cat') || /^[ct]sv$/.test(block.language)) return { ...base, kind: 'text' };
  if (/^ya?ml$/.test(block.language)) {
    const faults: Diagnostic[] = [];
    const value = attempt(faults, () => located('bad-yaml', text, () => parseYaml(text.text, true)));
    // Substitutions written for Elastic's runner can break YAML that still tells the truth line by line.
    for (const fault of faults)
      warnings.push({ ...fault, severity: 'warning', hint: 'The block is compared as text instead.' });
    return value ? { ...base, kind: 'yaml', value } : { ...base, kind: 'text' };
  }
  const code = text.text.replace(/^(?:[ \t]*(?:#|\/\/).*\n)+/, '').trimStart();
  if (!/^(?:[{[]|\/\*|\.\.\.\s*$|"?\$\w\S*\s*$)/.test(code) && !/^js(?:on)?$/.test(block.language)) {
    const value = yamlCollection(text.text);
    return value ? { ...base, kind: 'yaml', value } : { ...base, kind: 'text' };
  }
  return located('bad-json', text, () => {
    try {
      return { ...base, kind: 'json', value: parseShownJson(text.text, tripleQuotes) };
    } catch (error) {
      // Elastic's runner reads a response as YAML, and checks that it is JSON only when it is annotated.
      const mayBeYaml = error instanceof JsonError && /single quote|key in double quotes/.test(error.message);
      const value =
        (mayBeYaml && !keywords.has('TESTRESPONSE')) || !/^[{[]/.test(code) ? yamlCollection(text.text) : undefined;
      if (value) return { ...base, kind: 'yaml', value };
      throw error;
    }
  });
}

function yamlCollection(text: string): Json | undefined {
  try {
    const value = parseYaml(text, true);
    return value.type === 'object' || value.type === 'array' ? value : undefined;
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}
