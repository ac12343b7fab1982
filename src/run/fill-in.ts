import { ReferenceFault, resolve, type Stash } from '../compare/stash.js';
import type { Expected } from '../plan/model.js';
import { jsonString, scalarOf, type Json } from '../syntax/json.js';
import type { Request, RequestStep } from '../syntax/steps.js';
import { parseTarget, withParameters } from '../syntax/url.js';
import { Problem } from '../diagnostics/diagnostic.js';

/** The request that a step stands for, with its stash references replaced. Throws a `Problem`. */
export function filledIn(step: RequestStep, shown: readonly Expected[], stash: Stash): Request {
  const text = (spelled: string): string => scalarOf(resolve(spelled, stash)) ?? spelled;
  const value = (node: Json): Json => {
    if (node.type === 'array') return { ...node, items: node.items.map(value) };
    if (node.type !== 'object') return (node.type === 'string' ? resolve(node.value, stash) : undefined) ?? node;
    return {
      ...node,
      members: node.members.map((member) => ({ key: jsonString(text(member.key.value)), value: value(member.value) })),
    };
  };
  try {
    let target = step.target
      .replace(/\$\{[^{}]*\}/g, text)
      .replace(/(?<=[/=]|^)\$\w[^/?&]*/g, (spelled) =>
        text(spelled) === spelled ? spelled : encodeURIComponent(text(spelled)),
      );
    const { parameters } = parseTarget(target);
    // Elastic's runner takes this parameter for itself.
    if (parameters.has('ignore')) target = withParameters(target, { ignore: undefined });
    const showsTrace = shown.some((expected) => expected.text.text.includes('stack_trace'));
    if (showsTrace && !parameters.has('error_trace')) target = withParameters(target, { error_trace: 'true' });
    const headers = Object.fromEntries(
      Object.entries(step.headers ?? {}).map(([name, spelled]) => [name, text(spelled)]),
    );
    return { method: step.method, target, headers, body: step.body.map(value) };
  } catch (error) {
    if (!(error instanceof ReferenceFault)) throw error;
    throw new Problem('bad-reference', step.span, `This request cannot be filled in: ${error.message}`);
  }
}
