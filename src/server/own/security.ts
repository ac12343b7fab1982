import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../diagnostics/errors.js';
import { hasModule, type NodeContents } from './tuning.js';

const USERNAME = 'doctest';
const ITERATIONS = 10_000;

export interface Superuser {
  /** The value of the Authorization header. */
  authorization: string;
  /** The files of the node's config folder that define the user, by name. */
  files: Record<string, string>;
}

/**
 * Makes a user with a random password, for one node. It is in the file realm, where no page can change or delete it.
 * The users in `configFolders` are kept. Where several folders have a file, the last one counts.
 */
export function makeSuperuser(node: NodeContents, configFolders: (string | undefined)[]): Superuser {
  if (!hasModule(node, 'x-pack-security'))
    throw new UsageError(`"security" is on, but this Elasticsearch ${node.version} lacks the module x-pack-security.`);
  const password = randomBytes(24).toString('base64url');
  const withLine = (name: string, line: string): string => {
    const paths = configFolders.flatMap((folder) => (folder === undefined ? [] : join(folder, name)));
    const existing = paths.findLast((path) => existsSync(path));
    return `${existing === undefined ? '' : readFileSync(existing, 'utf8')}\n${line}\n`;
  };
  return {
    authorization: `Basic ${Buffer.from(`${USERNAME}:${password}`).toString('base64')}`,
    files: {
      users: withLine('users', `${USERNAME}:${passwordHash(password)}`),
      users_roles: withLine('users_roles', `superuser:${USERNAME}`),
    },
  };
}

/** Of the hashes that Elasticsearch reads, this is the one that Node can make. */
function passwordHash(password: string): string {
  const salt = randomBytes(32);
  const hash = pbkdf2Sync(password, salt, ITERATIONS, 32, 'sha512');
  return `{PBKDF2}${ITERATIONS}$${salt.toString('base64')}$${hash.toString('base64')}`;
}
