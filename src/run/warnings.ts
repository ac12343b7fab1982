import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Scenario, Snippet } from '../plan/model.js';
import { isFound } from '../syntax/patterns.js';
import type { RequestStep } from '../syntax/steps.js';
import type { Exchange } from './status.js';

/** Elastic's runner allows this warning everywhere, so no page declares it. */
const ALWAYS_ALLOWED = 'Legacy index templates are deprecated in favor of composable templates.';

/** Holds the Warning headers of a snippet's successful requests against those that it declares. */
export function warningFaults(snippet: Snippet, exchanges: readonly Exchange[], scenario: Scenario): Diagnostic[] {
  const declared = [...snippet.annotations.warnings, ...exchanges.flatMap(({ step }) => step.warnings ?? [])];
  const given = new Map<string, RequestStep>();
  for (const { step, reply } of exchanges) if (reply.isOk) for (const text of reply.warnings) given.set(text, step);
  const hasSuccess = exchanges.some(({ reply }) => reply.isOk);

  const missing = declared.filter((wanted) => hasSuccess && ![...given.keys()].some((text) => isSame(wanted, text)));
  const unexpected = [...given].filter(
    ([text, step]) => !declared.some((wanted) => isSame(wanted, text)) && !isAllowed(text, step, scenario),
  );
  const annotation = snippet.annotations.keywords.get('TEST') ?? snippet.block.span;
  return [
    ...missing.map((text) =>
      diagnostic('missing-warning', annotation, 'The server did not give this warning', { expected: text }),
    ),
    ...unexpected.map(([text, step]) =>
      diagnostic('unexpected-warning', step.span, `The server warns: ${text}`, {
        severity: scenario.isTutorial ? 'warning' : 'error',
        hint: 'Change the request, or declare the warning with TEST[warning:…] or under allowedWarnings.',
      }),
    ),
  ];
}

/** Pages written for Elastic's build escape the quotes of a warning. */
function isSame(wanted: string, text: string): boolean {
  const spellings = [wanted, wanted.replace(/\\(["\\])/g, '$1')];
  return spellings.includes(text) || spellings.includes(withoutPosition(text));
}

function isAllowed(text: string, step: RequestStep, { settings }: Scenario): boolean {
  if (text.endsWith(ALWAYS_ALLOWED) || (step.query && text.startsWith('No limit defined'))) return true;
  const ofStep = (step.allowedWarnings ?? []).map((pattern) => `^(?:${pattern})$`);
  return [...settings.allowedWarnings, ...ofStep].some((pattern) => isFound(pattern, withoutPosition(text), step.span));
}

/** The server's parser puts `[name][line:column]` before its warnings. */
function withoutPosition(text: string): string {
  return text.replace(/^\[[^\]]*\]\[\d+:\d+\] /, '');
}
