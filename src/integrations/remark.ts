import { resolve } from 'node:path';
import type { Root } from 'mdast';
import type { Transformer } from 'unified';
import { Configuration } from '../config/settings.js';
import { isError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { DoctestError } from '../diagnostics/errors.js';
import { Loader } from '../plan/load.js';
import type { PagePlan } from '../plan/model.js';
import { plainMessage } from '../report/finding-text.js';
import { lintFindings } from '../report/results.js';
import { normalizeLineEnds } from '../source/encoding.js';

export interface RemarkOptions {
  /** The config file to use, in place of the one found above each page. */
  config?: string;
}

type File = Parameters<Transformer<Root>>[1];

/** Gives the findings of `doctest lint` as vfile messages. It reads the file's text, since remark's tree hides some blocks. */
export default function remarkDoctest({ config }: RemarkOptions = {}): Transformer<Root> {
  return async (_tree, file) => {
    const path = resolve(file.cwd, file.history[0] ?? 'page.md');
    const text = normalizeLineEnds(String(file)).replace(/^\uFEFF/, '');
    try {
      const settings = await new Configuration(file.cwd, process.env, {}, config).forPage(path);
      if (settings.isExcluded) return;
      const plan = await new Loader(file.cwd, (_, parse) => parse(), new Map([[path, text]])).plan(path, settings);
      for (const finding of lintFindings(plan)) addMessage(file, finding, plan);
    } catch (error) {
      if (!(error instanceof DoctestError)) throw error;
      file.message(error.message, { source: 'doctest' }).fatal = true;
    }
  };
}

/** A finding in another file names its place in the text. One in an included file stands at the include. */
function addMessage(file: File, finding: Diagnostic, { page }: PagePlan): void {
  const isInPage = finding.file === page.source.file;
  const include = page.blocks.find(({ span }) => span.file === finding.file)?.inclusion?.directives[0];
  const span = isInPage ? finding : include;
  const place = span && {
    start: { line: span.line, column: span.column },
    end: { line: span.endLine, column: span.endColumn },
  };
  const origin = isInPage ? '' : `${finding.file}:${finding.line}:${finding.column}: `;
  const hint = finding.hint === undefined ? '' : `. ${finding.hint}`;
  const reason = origin + plainMessage({ ...finding, message: finding.message + hint, hint: undefined });
  file.message(reason, { place, ruleId: finding.rule, source: 'doctest' }).fatal = isError(finding);
}
