import type { Target } from '../config/target.js';
import { firstVersionAfter, rulingOut, type Deployment, type Server } from '../extract/applies-to.js';
import type { Snippet } from '../plan/model.js';
import type { Identity } from '../server/identity.js';

/** Why `applies_to` keeps a snippet from a server. */
export interface Inapplicable {
  /** As the page spells it. */
  appliesTo: string;
  server: Server;
  /** The first version that it is for, where the server is only too old. */
  since?: string;
}

/** The last two 8.x lines came out beside 9.x ones, with nearly the same ES|QL. */
const SAME_ESQL_AS: Record<string, string> = { '8.18': '9.0.99', '8.19': '9.1.99' };
const ELASTIC_CLOUD_HOST = /\.(?:cloud\.es\.io|found\.io|elastic-cloud\.com)$/;

/** Gives nothing for a snippet that is for this server. One that `isWorthTrying` is skipped only if the server turns it down. */
export function whyNotApplicable(
  { block, language }: Snippet,
  identity: Pick<Identity, 'version' | 'isServerless'>,
  target: Target,
): { inapplicable: Inapplicable; isWorthTrying: boolean } | undefined {
  if (!block.appliesTo) return undefined;
  const server = {
    version: identity.version,
    deployment: identity.isServerless ? 'serverless' : deploymentOf(target),
  } as const;
  const ruling = rulingOut(block.appliesTo, server);
  if (!ruling) return undefined;

  const counterpart = SAME_ESQL_AS[server.version.split('.', 2).join('.')];
  const ofPage = block.appliesTo.filter(({ place }) => place === 'page');
  const isWorthTrying =
    language === 'esql' &&
    counterpart !== undefined &&
    !rulingOut(ofPage, server) &&
    !rulingOut(block.appliesTo, { ...server, version: counterpart });
  return { inapplicable: { appliesTo: ruling.text, server, since: firstVersionAfter(ruling, server) }, isWorthTrying };
}

/** A server does not say how it is deployed, so only its address can tell. */
function deploymentOf(target: Target): Deployment {
  return target.kind === 'url' && ELASTIC_CLOUD_HOST.test(new URL(target.url).hostname) ? 'ess' : 'self';
}
