import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { parseRestSteps } from '../api/rest-steps.js';
import { attempt, Problem } from '../diagnostics/diagnostic.js';
import { causeOf, UsageError } from '../diagnostics/errors.js';
import { Excerpt } from '../source/excerpt.js';
import { readSourceNow, reportedName } from '../source/files.js';
import { Source, type Span } from '../source/source.js';
import { parseConsole } from '../syntax/console.js';
import type { TripleQuotes } from '../syntax/json-scanner.js';
import type { Step } from '../syntax/steps.js';
import { requireSoundEncoding } from './block-text.js';
import { readIndexData, stepsOfIndex, type DataFiles } from './data-setups.js';
import { LIBRARY } from './library.js';
import type { Setup, Setups } from './model.js';

const SETUP_FILE = /^([^.].*)\.(console|ya?ml|csv|ndjson|mapping\.json)$/i;

interface SetupFile {
  path: string;
  /** In lower case, and with no dot before it. */
  extension: string;
}

/** The name of the setup that a file in a setups folder belongs to, if any. */
export function setupNameOf(fileName: string): string | undefined {
  return SETUP_FILE.exec(fileName)?.[1];
}

/** Lists a setups folder. A setup's files are read when a page first asks for it. */
export async function readSetups(folder: string | undefined, tripleQuotes: TripleQuotes, cwd: string): Promise<Setups> {
  const filesByName = folder === undefined ? new Map<string, SetupFile[]>() : await listSetupFiles(folder, cwd);
  const reader = new SetupReader(tripleQuotes, cwd);
  const read = new Map<string, Setup>();
  if (!filesByName.has(LIBRARY.name)) read.set(LIBRARY.name, LIBRARY);
  return {
    names: [...filesByName.keys(), ...read.keys()],
    get(name) {
      const files = filesByName.get(name);
      if (files && !read.has(name)) read.set(name, reader.setupOf(name, files));
      return read.get(name);
    },
  };
}

async function listSetupFiles(folder: string, cwd: string): Promise<Map<string, SetupFile[]>> {
  const fileNames = await readdir(folder).catch((error: unknown) => {
    throw new UsageError(`Cannot read the setups folder ${reportedName(folder, cwd)}: ${causeOf(error)}.`);
  });
  const filesByName = new Map<string, SetupFile[]>();
  for (const fileName of fileNames.sort()) {
    const [, name, extension] = SETUP_FILE.exec(fileName) ?? [];
    if (name === undefined || extension === undefined) continue;
    const file = { path: join(folder, fileName), extension: extension.toLowerCase() };
    filesByName.set(name, [...(filesByName.get(name) ?? []), file]);
  }
  return filesByName;
}

class SetupReader {
  constructor(
    private readonly tripleQuotes: TripleQuotes,
    private readonly cwd: string,
  ) {}

  /** A file of requests wins over data files of the same name, which may be what it was made from. */
  setupOf(name: string, files: readonly SetupFile[]): Setup {
    const withExtension = (...extensions: string[]): SetupFile[] =>
      files.filter(({ extension }) => extensions.includes(extension));
    const [requests, data, mappings] = [
      withExtension('console', 'yml', 'yaml'),
      withExtension('csv', 'ndjson'),
      withExtension('mapping.json'),
    ];
    const [main, rival] = [requests, data, mappings].find((kind) => kind.length > 0) ?? [];
    const setup: Setup = { name, path: main?.path, steps: [], responses: [], diagnostics: [] };
    if (!main) return setup;
    attempt(setup.diagnostics, () => {
      if (rival) throw new Problem('bad-setup', this.startOf(rival), `Two files define the setup "${name}". Keep one`);
      if (requests.length > 0) {
        setup.steps = this.stepsIn(main);
        return;
      }
      const index = readIndexData(name, this.dataFiles(data[0], mappings[0]), this.startOf(main));
      setup.steps = stepsOfIndex(index);
      setup.stepsFor = (version) => stepsOfIndex(index, version);
    });
    return setup;
  }

  private stepsIn(file: SetupFile): Step[] {
    const text = this.textOf(file);
    const steps =
      file.extension === 'console' ? parseConsole(text, this.tripleQuotes, parseRestSteps) : parseRestSteps(text);
    if (steps.length === 0) throw new Problem('bad-setup', this.startOf(file), 'This setup is empty');
    return steps;
  }

  private dataFiles(data: SetupFile | undefined, mapping: SetupFile | undefined): DataFiles {
    return {
      data: data && { format: data.extension === 'csv' ? 'csv' : 'ndjson', text: this.textOf(data) },
      mapping: mapping && this.textOf(mapping),
    };
  }

  private textOf(file: SetupFile): Excerpt {
    let text: Excerpt;
    try {
      text = Excerpt.of(readSourceNow(file.path, this.cwd));
    } catch (error) {
      throw new Problem('bad-setup', this.startOf(file), `This setup cannot be read: ${causeOf(error)}`);
    }
    requireSoundEncoding(text);
    return text;
  }

  private startOf({ path }: SetupFile): Span {
    return new Source(path, reportedName(path, this.cwd), '').span(0, 0);
  }
}
