import { resolve } from 'node:path';
import picomatch from 'picomatch';
import { configDefaults, type Plugin } from 'vitest/config';
import { validateConfig } from '../../config/validate.js';
import { isSnippetFile } from '../../extract/markdown/includes.js';
import { markupOf, PAGE_EXTENSIONS } from '../../extract/markups.js';
import type { Options } from '../../index.js';
import { Loader } from '../../plan/load.js';
import { planProject } from '../../plan/plan-project.js';
import { openProject, type Scope } from '../../plan/project.js';
import { Cache } from '../../run/cache.js';
import { reportedName } from '../../source/files.js';
import { Service } from './service.js';
import { skippedTestFile, testFileOf } from './test-file.js';

export interface VitestOptions extends Omit<Options, 'paths' | 'cwd' | 'update' | 'signal' | 'bail' | 'workers'> {
  /** Globs of the pages, from Vitest's root. The default is every page under `docs`. */
  include?: string[];
}

const DEFAULT_INCLUDE = [`docs/**/*{${PAGE_EXTENSIONS.join(',')}}`];

/** Makes each page a test file, and each snippet a test. */
export default function doctest({ include = DEFAULT_INCLUDE, config, ...rest }: VitestOptions = {}): Plugin {
  const flags = validateConfig(rest, () => 'In the options of the doctest plugin');
  const matchesInclude = picomatch(include, { dot: true });
  const { remember } = Cache.none();
  let state: { scope: Omit<Scope, 'paths'>; service: Service } | undefined;
  let includedFiles: Promise<Set<string>> | undefined;

  const isTestFile = (path: string, cwd: string): boolean =>
    markupOf(path) !== undefined && matchesInclude(reportedName(path, cwd));

  async function findIncludedFiles(scope: Omit<Scope, 'paths'>): Promise<Set<string>> {
    const project = await openProject({ ...scope, paths: [] }, (path) => isTestFile(path, scope.cwd));
    const { whole } = await planProject(project, { cwd: scope.cwd, remember });
    return new Set(whole.flatMap(({ page }) => page.parts.map(({ path }) => path)));
  }

  return {
    name: 'doctest',
    enforce: 'pre',
    config: ({ test }) => ({ test: { include: [...(test?.include ? [] : configDefaults.include), ...include] } }),
    configureVitest({ vitest, project }) {
      const scope = { cwd: resolve(project.config.root), env: process.env, flags, configFile: config };
      const service = new Service(scope);
      state = { scope, service };
      vitest.onClose(() => service.close());
    },
    watchChange() {
      includedFiles = undefined;
    },
    async load(id) {
      if (!state || !isTestFile(id, state.scope.cwd)) return undefined;
      const { scope, service } = state;
      const [page] = (await openProject({ ...scope, paths: [id] })).pages;
      if (!page || page.settings.isExcluded) return skippedTestFile('excluded by the config');
      if (isSnippetFile(page.path, page.settings.root)) {
        includedFiles ??= findIncludedFiles(scope);
        if ((await includedFiles).has(page.path)) return skippedTestFile('runs in the page that includes it');
      }
      const plan = await new Loader(scope.cwd, remember).plan(page.path, page.settings);
      return testFileOf(plan, { url: await service.url(), root: scope.cwd, path: page.path });
    },
  };
}
