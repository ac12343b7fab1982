import { resolve } from 'node:path';
import type { Root } from 'mdast';
import type { Transformer } from 'unified';
import { Configuration } from '../config/settings.js';
import { Loader } from '../plan/load.js';
import { plainMessage } from '../report/finding-text.js';
import { lintFindings } from '../report/results.js';
import { normalizeLineEnds } from '../source/encoding.js';
import { isError } from '../diagnostics/diagnostic.js';
import { DoctestError } from '../diagnostics/errors.js';
import { reportedName } from '../source/files.js';

export interface RemarkOptions {
  /** The config file to use, in place of the one found above each page. */
  config?: string;
}

/** Gives the findings of `doctest lint` as vfile messages. It reads the file's text, since remark's tree hides some blocks. */
export default function remarkDoctest({ config }: RemarkOptions = {}): Transformer<Root> {
  return async (_tree, file) => {
    const path = resolve(file.cwd, file.history[0] ?? 'page.md');
    const text = normalizeLineEnds(String(file)).replace(/^\uFEFF/, '');
    try {
      const settings = await new Configuration(file.cwd, process.env, {}, config).forPage(path);
      const plan = await new Loader(file.cwd, (_, parse) => parse(), new Map([[path, text]])).plan(path, settings);
      for (const found of settings.isExcluded ? [] : lintFindings(plan)) {
        const { line, column, endLine, endColumn } = found;
        const isHere = found.file === reportedName(path, file.cwd);
        const place = isHere ? { start: { line, column }, end: { line: endLine, column: endColumn } } : undefined;
        const reason = `${isHere ? '' : `${found.file}:${line}:${column}: `}${plainMessage(found).replace('\nhint: ', '. ')}`;
        file.message(reason, { place, ruleId: found.rule, source: 'doctest' }).fatal = isError(found);
      }
    } catch (error) {
      if (!(error instanceof DoctestError)) throw error;
      file.message(error.message, { source: 'doctest' }).fatal = true;
    }
  };
}
