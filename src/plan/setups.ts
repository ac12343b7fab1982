import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { parseConsole } from '../syntax/console.js';
import type { TripleQuotes } from '../syntax/json-scanner.js';
import { parseRestSteps } from '../api/rest-steps.js';
import { attempt, diagnostic, Problem } from '../diagnostics/diagnostic.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { Excerpt } from '../source/excerpt.js';
import { readSource, reportedName } from '../source/files.js';
import { Source } from '../source/source.js';
import { requireSoundEncoding } from './block-text.js';
import { LIBRARY } from './library.js';
import type { Setup, Setups } from './model.js';

const SETUP_FILE = /^([^.].*)\.(?:console|ya?ml)$/i;

/** Reads a setups folder. A file is parsed when a page first asks for it. */
export async function readSetups(folder: string | undefined, tripleQuotes: TripleQuotes, cwd: string): Promise<Setups> {
  const makers = new Map<string, () => Setup>();
  const files =
    folder === undefined
      ? []
      : await readdir(folder).catch((error: unknown) => {
          throw new UsageError(`Cannot read the setups folder ${reportedName(folder, cwd)}: ${causeOf(error)}.`);
        });
  for (const file of files.sort()) {
    const name = SETUP_FILE.exec(file)?.[1];
    if (name === undefined) continue;
    const path = join(folder ?? '', file);
    const broken = (message: string): Setup => {
      const span = new Source(path, reportedName(path, cwd), '').span(0, 0);
      return { name, path, steps: [], responses: [], diagnostics: [diagnostic('bad-setup', span, message)] };
    };
    const make = await readSource(path, cwd).then(
      (source) => (): Setup => parseSetup(name, source, tripleQuotes),
      (error: unknown) => (): Setup => broken(`This setup cannot be read: ${causeOf(error)}`),
    );
    makers.set(name, makers.has(name) ? () => broken(`Two files define the setup "${name}". Keep one`) : make);
  }
  if (!makers.has(LIBRARY.name)) makers.set(LIBRARY.name, () => LIBRARY);
  const made = new Map<string, Setup | undefined>();
  const get = (name: string): Setup | undefined => made.get(name) ?? made.set(name, makers.get(name)?.()).get(name);
  return { names: [...makers.keys()], get };
}

function parseSetup(name: string, source: Source, tripleQuotes: TripleQuotes): Setup {
  const setup: Setup = { name, path: source.path, steps: [], responses: [], diagnostics: [] };
  const text = Excerpt.of(source);
  attempt(setup.diagnostics, () => {
    requireSoundEncoding(text);
    setup.steps = /\.console$/i.test(source.path)
      ? parseConsole(text, tripleQuotes, parseRestSteps)
      : parseRestSteps(text);
    if (setup.steps.length === 0) throw new Problem('bad-setup', text.span(0, 0), 'This setup is empty');
  });
  return setup;
}
