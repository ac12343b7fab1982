import { endpointOf } from '../../api/endpoint.js';
import { compileJavaRegex } from '../../syntax/java-regex.js';
import { get, scalarOf } from '../../syntax/json.js';
import type { Request } from '../../syntax/steps.js';
import type { Client } from '../../server/client.js';
import { RefusalError } from '../../server/errors.js';
import { dig } from '../state/kind.js';
import { unlessRejected } from '../state/named.js';

/** The indices that a restore could create. The request names only the snapshot. */
export async function indicesRestored(request: Request, client: Client): Promise<string[]> {
  const snapshot = /^(_snapshot\/[^/]+\/[^/]+)\/_restore$/.exec(endpointOf(request).api)?.[1];
  if (snapshot === undefined) return [];
  const option = (name: string): string | undefined => scalarOf(get(request.body[0], name));
  if (option('include_global_state') === 'true')
    throw new RefusalError("it would replace the cluster's templates and settings");
  const found = dig(await client.call('GET', `/${encodeURI(snapshot)}`).catch(unlessRejected), 'snapshots.0');
  const names = ['indices', 'data_streams'].flatMap((key) => (dig(found, key) ?? []) as string[]);
  const [pattern, replacement] = [option('rename_pattern'), option('rename_replacement')];
  return pattern && replacement ? names.map((name) => name.replace(compileJavaRegex(pattern), replacement)) : names;
}
