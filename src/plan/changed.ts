import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { errorCodeOf, UsageError } from '../diagnostics/errors.js';

/** The files that differ from where the work branched off `ref`, uncommitted and new ones too. */
export async function changedFiles(ref: string, folder: string): Promise<Set<string>> {
  const git = async (...args: string[]): Promise<string> => {
    try {
      return (await promisify(execFile)('git', args, { cwd: folder, maxBuffer: Infinity })).stdout;
    } catch (error) {
      const cause =
        errorCodeOf(error) === 'ENOENT' ? 'git is not installed' : (error as { stderr?: string }).stderr?.trim();
      throw new UsageError(
        `Cannot tell what changed since ${ref}: ${cause || 'it shares no commit with HEAD. Is the clone shallow?'}`,
      );
    }
  };
  // Relative, so that a checkout reached through a link keeps the paths that pages have.
  const top = resolve(folder, (await git('rev-parse', '--show-cdup')).trim());
  const base = (await git('merge-base', '--end-of-options', ref, 'HEAD')).trim();
  const changed = await git('-C', top, 'diff', '--name-only', '--no-renames', '-z', base, '--');
  const added = await git('-C', top, 'ls-files', '--others', '--exclude-standard', '-z');
  return new Set(
    `${changed}${added}`
      .split('\0')
      .filter(Boolean)
      .map((name) => resolve(top, name)),
  );
}
