import { execFile } from 'node:child_process';
import { basename, dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { CONFIG_NAMES } from '../config/file.js';
import { errorCodeOf, UsageError } from '../diagnostics/errors.js';
import type { Block } from '../extract/page.js';
import { isInside } from '../source/files.js';
import { matchesWildcard } from '../syntax/wildcard.js';
import { namesRead } from './implied-setups.js';
import { setupsOf, type PagePlan, type Scenario } from './model.js';
import { setupNameOf } from './setups.js';

/** The files that differ from where the work branched off `ref`, uncommitted and new ones too. */
export async function changedFiles(ref: string, folder: string): Promise<Set<string>> {
  const git = async (...args: string[]): Promise<string> => {
    try {
      return (await promisify(execFile)('git', args, { cwd: folder, maxBuffer: Infinity })).stdout;
    } catch (error) {
      throw new UsageError(`Cannot tell what changed since ${ref}: ${causeOfGitFailure(error)}`);
    }
  };
  // The top is found by a relative path, so that a checkout reached through a link keeps the paths that pages have.
  const top = resolve(folder, (await git('rev-parse', '--show-cdup')).trim());
  const base = (await git('merge-base', '--end-of-options', ref, 'HEAD')).trim();
  const changed = await git('-C', top, 'diff', '--name-only', '--no-renames', '-z', base, '--');
  const added = await git('-C', top, 'ls-files', '--others', '--exclude-standard', '-z');
  const names = `${changed}${added}`.split('\0').filter((name) => name !== '');
  return new Set(names.map((name) => resolve(top, name)));
}

function causeOfGitFailure(error: unknown): string {
  if (errorCodeOf(error) === 'ENOENT') return 'git is not installed';
  // git merge-base fails without a word when there is no common commit.
  return (error as { stderr?: string }).stderr?.trim() || 'it shares no commit with HEAD. Is the clone shallow?';
}

/** Keeps what a change to these files could affect. A file may have been added, edited or deleted. */
export function touchedBy(plan: PagePlan, changed: ReadonlySet<string>): PagePlan | undefined {
  const { page } = plan;
  const paths = [...changed];
  const isEdited = [page.source.path, ...page.includes].some((path) => changed.has(path));
  if (isEdited || paths.some((path) => configures(path, plan))) return plan;

  // Setups are matched by name, since one that was deleted is in no plan.
  const names = paths.filter((path) => mayBeSetupOf(path, plan)).flatMap((path) => setupNameOf(basename(path)) ?? []);
  if (names.length === 0) return undefined;
  // The setups that an earlier page or a TESTSETUP block asks for serve every scenario.
  const ofSnippets = new Set(plan.scenarios.flatMap(({ snippets }) => snippets.map(({ block }) => block)));
  if (page.continues || page.blocks.some((block) => !ofSnippets.has(block) && asksFor(block, names))) return plan;
  const scenarios = plan.scenarios.filter((scenario) => uses(scenario, names));
  return scenarios.length > 0 ? { ...plan, scenarios } : undefined;
}

/** Any config file above a page counts, since deleting one brings another into force. */
function configures(path: string, { page, settings: { configPath, target } }: PagePlan): boolean {
  if (path === configPath) return true;
  if (target.kind === 'own' && target.configDir !== undefined && isInside(target.configDir, path)) return true;
  if (!CONFIG_NAMES.includes(basename(path)) || !isInside(dirname(path), page.source.path)) return false;
  return configPath === undefined || isInside(dirname(configPath), path);
}

/** A `setups` folder above the page counts even if it is gone, since the page may have used it. */
function mayBeSetupOf(path: string, { page, settings }: PagePlan): boolean {
  const folder = dirname(path);
  return folder === settings.setups || (basename(folder) === 'setups' && isInside(dirname(folder), page.source.path));
}

function asksFor({ annotations }: Block, names: readonly string[]): boolean {
  return annotations.some(({ text }) => /setup:|teardown:/.test(text) && names.some((name) => text.includes(name)));
}

function uses(scenario: Scenario, names: readonly string[]): boolean {
  const asked = scenario.snippets.flatMap(({ annotations }) => [...annotations.setups, ...annotations.teardowns]);
  const known = [...setupsOf(scenario).map(({ name }) => name), ...asked.map(({ value }) => value)];
  const patterns = scenario.snippets.flatMap(namesRead);
  return names.some((name) => known.includes(name) || patterns.some((pattern) => matchesWildcard(pattern, name)));
}
