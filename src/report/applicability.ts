import type { Inapplicable } from '../run/applicability.js';

/** The reason that a report gives for a snippet that `applies_to` keeps from the server. */
export function inapplicableText({ appliesTo, server, since }: Inapplicable): string {
  if (server.deployment === 'serverless') return `applies to "${appliesTo}", and the server is Serverless`;
  if (since !== undefined) return `applies to stack ${since} and later, and the server is ${server.version}`;
  const place = server.deployment === 'self' ? 'self-managed' : 'on Elastic Cloud';
  return `applies to "${appliesTo}", and the server is ${server.version}, ${place}`;
}
