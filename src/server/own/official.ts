// Elastic's own archives, which are whole and from 7.0 on bring their own JDK.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ServerError, UsageError } from '../../diagnostics/errors.js';
import { isAtLeast } from '../../syntax/version.js';
import type { RunContext } from '../context.js';
import { unpack } from './archive.js';
import { distributionFolder, ensureCached, isCached } from './download-cache.js';

const ELASTIC_DOWNLOADS = 'https://artifacts.elastic.co/downloads/elasticsearch';
const EXTENSION = '.tar.gz';
const SYSTEMS = ['linux', 'darwin'];
const PROCESSORS: Record<string, string | undefined> = { x64: 'x86_64', arm64: 'aarch64' };

export function bringsJdk(version: string): boolean {
  return isAtLeast(version, '7.0.0');
}

/** Gives `undefined` for a platform that has no archive which we can start. */
export function archiveName(
  version: string,
  { platform, arch }: { platform: string; arch: string } = process,
): string | undefined {
  if (!bringsJdk(version)) return `elasticsearch-${version}${EXTENSION}`;
  const processor = PROCESSORS[arch];
  if (!SYSTEMS.includes(platform) || processor === undefined) return undefined;
  return `elasticsearch-${version}-${platform}-${processor}${EXTENSION}`;
}

function homeFor(archive: string, env: NodeJS.ProcessEnv): string {
  return distributionFolder(`official-${basename(archive, EXTENSION)}`, env);
}

export function isOfficialCached(version: string, env: NodeJS.ProcessEnv): boolean {
  const name = archiveName(version);
  return name !== undefined && isCached(homeFor(name, env));
}

/** Downloads, checks and unpacks the archive unless it is in the cache, and gives its home. */
export async function officialDistribution(version: string, context: RunContext): Promise<string> {
  const name = archiveName(version);
  if (name === undefined)
    throw new ServerError(`Elastic has no archive for ${process.platform} on ${process.arch}. Use Docker or --url.`);
  const home = homeFor(name, context.env);
  await ensureCached(home, context, async (work) => {
    const base = baseUrl(context.env);
    const archive = join(work.path, name);
    context.notify(`Downloading ${name} from ${base.host}. This happens once…`);
    const expected = await publishedChecksum(base, archive, context);
    await downloadFrom(base, archive, context);
    if ((await checksumOf(archive)) !== expected) {
      const advice = 'It was not kept. Try again, and check any mirror or proxy on the way.';
      throw new ServerError(`${name} from ${base.host} does not have the SHA-512 that is published for it. ${advice}`);
    }
    context.notify(`The SHA-512 of ${name} is right. Unpacking it…`);
    return unpack(archive, work, context);
  });
  return home;
}

/** It ends in a slash, so that a file name can be resolved against it. */
function baseUrl(env: NodeJS.ProcessEnv): URL {
  const base = (env.DOCTEST_ARCHIVE_MIRROR || ELASTIC_DOWNLOADS).replace(/\/*$/, '/');
  if (!/^https?:\/\//i.test(base) || !URL.canParse(base))
    throw new UsageError('DOCTEST_ARCHIVE_MIRROR must be the http or https URL of the folder that holds the archives.');
  return new URL(base);
}

async function publishedChecksum(base: URL, archive: string, context: RunContext): Promise<string> {
  const path = `${archive}.sha512`;
  await downloadFrom(base, path, context);
  const checksum = /^\s*([\da-f]{128})\b/i.exec(await readFile(path, 'utf8'))?.[1];
  if (checksum === undefined)
    throw new ServerError(
      `${basename(path)} from ${base.host} holds no SHA-512. Check any mirror or proxy on the way.`,
    );
  return checksum.toLowerCase();
}

async function checksumOf(path: string): Promise<string> {
  const hash = createHash('sha512');
  await pipeline(createReadStream(path), hash);
  return hash.digest('hex');
}

/** Downloads the file that has the same name as `path`. */
async function downloadFrom(base: URL, path: string, context: RunContext): Promise<void> {
  const { download, DownloadError } = await import('./download.js');
  const url = new URL(basename(path), base);
  try {
    await download(url, path, context);
  } catch (error) {
    if (!(error instanceof DownloadError)) throw error;
    const advice =
      error.status === 404
        ? 'Check that this version is released for this platform.'
        : 'Check the network, set HTTPS_PROXY, or name a mirror in DOCTEST_ARCHIVE_MIRROR.';
    throw new ServerError(`Cannot download ${url.origin}${url.pathname}: ${error.message}. ${advice}`);
  }
}
