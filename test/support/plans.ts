import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseRestSteps } from '../../src/api/rest-steps.js';
import { Configuration } from '../../src/config/settings.js';
import { Loader } from '../../src/plan/load.js';
import { planProject } from '../../src/plan/plan-project.js';
import { openProject } from '../../src/plan/project.js';
import { parseConsole } from '../../src/syntax/console.js';
import { Excerpt } from '../../src/source/excerpt.js';
import { Source } from '../../src/source/source.js';

const NOWHERE = join(tmpdir(), 'doctest-no-such-folder');

/** Plans a page that is only in memory. */
export async function planOf(text, name = 'page.md', flags = {}) {
  const path = join(NOWHERE, name);
  const settings = await new Configuration(NOWHERE, {}, flags).forPage(path);
  return new Loader(NOWHERE, (_, parse) => parse(), new Map([[path, text]])).plan(path, settings);
}

/** Reads a page that is only in memory into blocks. */
export async function pageOf(text, name = 'page.md', flags = {}) {
  const path = join(NOWHERE, name);
  const settings = await new Configuration(NOWHERE, {}, flags).forPage(path);
  return new Loader(NOWHERE, (_, parse) => parse(), new Map([[path, text]])).read(path, settings);
}

/** The plans that a run in this folder would choose. */
export async function plansIn(cwd, paths = ['.'], choice = {}) {
  const project = await openProject({ paths, cwd, env: {}, flags: {} });
  return (await planProject(project, { cwd, remember: (_, parse) => parse(), ...choice })).chosen;
}

export const snippetsOf = (plan) => plan.scenarios.flatMap(({ snippets }) => snippets);
export const excerpt = (text) => Excerpt.of(new Source('/page.md', 'page.md', text));
export const requestsIn = (text, tripleQuotes = 'literal') => parseConsole(excerpt(text), tripleQuotes, parseRestSteps);
