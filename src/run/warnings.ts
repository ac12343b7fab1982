import type { Scenario, Snippet } from '../plan/model.js';
import { isFound } from '../syntax/patterns.js';
import type { RequestStep } from '../syntax/steps.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';

export interface Warned {
  step: RequestStep;
  text: string;
}

const ALWAYS_ALLOWED = 'Legacy index templates are deprecated in favor of composable templates.';

/** A parser puts `[name][line:column]` before its warnings. */
function withoutPosition(text: string): string {
  return text.replace(/^\[[^\]]*\]\[\d+:\d+\] /, '');
}

/** Holds the Warning headers of a snippet's requests against those that it declares. */
export function warningFaults(
  snippet: Snippet,
  steps: readonly RequestStep[],
  warned: readonly Warned[],
  { settings, isTutorial }: Scenario,
): Diagnostic[] {
  const declared = [...snippet.annotations.warnings, ...steps.flatMap((step) => step.warnings ?? [])];
  const isSame = (wanted: string, text: string): boolean =>
    [wanted, wanted.replace(/\\(["\\])/g, '$1')].some((one) => one === text || one === withoutPosition(text));
  const isAllowed = ({ step, text }: Warned): boolean => {
    if (text.endsWith(ALWAYS_ALLOWED) || (snippet.language === 'esql' && text.startsWith('No limit defined')))
      return true;
    const patterns = [
      ...settings.allowedWarnings,
      ...(step.allowedWarnings ?? []).map((pattern) => `^(?:${pattern})$`),
    ];
    return patterns.some((pattern) => isFound(pattern, withoutPosition(text), step.span));
  };
  const distinct = [...new Map(warned.map((one) => [one.text, one])).values()];
  const unexpected = distinct.filter((one) => !declared.some((wanted) => isSame(wanted, one.text)) && !isAllowed(one));
  const missing = declared.filter((wanted) => !warned.some(({ text }) => isSame(wanted, text)));
  const annotation = snippet.annotations.keywords.get('TEST') ?? snippet.block.span;
  return [
    ...missing.map((text) =>
      diagnostic('missing-warning', annotation, 'The server did not give this warning', { expected: text }),
    ),
    ...unexpected.map(({ step, text }) =>
      diagnostic('unexpected-warning', step.span, `The server warns: ${text}`, {
        severity: isTutorial ? 'warning' : 'error',
        hint: 'Change the request, or declare the warning with TEST[warning:…] or under allowedWarnings.',
      }),
    ),
  ];
}
