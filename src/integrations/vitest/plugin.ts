import { resolve } from 'node:path';
import picomatch from 'picomatch';
import { configDefaults, type Plugin } from 'vitest/config';
import { validateConfig } from '../../config/validate.js';
import { markupOf } from '../../extract/page.js';
import type { Options } from '../../index.js';
import { Loader } from '../../plan/load.js';
import { openProject, type Scope } from '../../plan/project.js';
import { reportedName } from '../../source/files.js';
import { Service } from './service.js';
import { testFileOf } from './test-file.js';

export interface VitestOptions extends Omit<Options, 'paths' | 'cwd' | 'update' | 'signal' | 'bail' | 'workers'> {
  /** Globs of the pages, from Vitest's root. The default is every page under `docs`. */
  include?: string[];
}

/** Makes each page a test file, and each snippet a test. */
export default function doctest({
  include = ['docs/**/*.{md,markdown,mdx,asciidoc,adoc,asc}'],
  config,
  ...rest
}: VitestOptions = {}): Plugin {
  const flags = validateConfig(rest, () => 'In the options of the doctest plugin');
  const isIncluded = picomatch(include, { dot: true });
  let state: { scope: Omit<Scope, 'paths'>; service: Service } | undefined;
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
    async load(id) {
      if (!state || !markupOf(id) || !isIncluded(reportedName(id, state.scope.cwd))) return undefined;
      const { scope, service } = state;
      const [page] = (await openProject({ ...scope, paths: [id] })).pages;
      if (!page || page.settings.isExcluded)
        return `import { test } from 'vitest'; test.skip('excluded by the config');`;
      const plan = await new Loader(scope.cwd, (_, parse) => parse()).plan(page.path, page.settings);
      return testFileOf(plan, { url: await service.url(), root: scope.cwd, path: page.path });
    },
  };
}
