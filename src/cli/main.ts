import { INTERRUPTED } from '../report/assemble.js';
import { visible } from '../report/view.js';
import { causeOf, DoctestError } from '../diagnostics/errors.js';
import { parseArguments, type Arguments } from './arguments.js';
import { helpText, ownPackage } from './help.js';
import type { Terminal } from './terminal.js';

/** Arguments in, exit code out. */
export async function main(argv: string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(await parseArguments(argv), terminal);
  } catch (error) {
    if (terminal.signal.aborted) return INTERRUPTED;
    const isExpected = error instanceof DoctestError;
    const detail =
      terminal.env.DOCTEST_DEBUG && error instanceof Error
        ? error.stack
        : `${causeOf(error)}. Set DOCTEST_DEBUG=1 to see where.`;
    terminal.stderr.write(
      `doctest: ${visible(isExpected ? error.message : `An unexpected error ended the run: ${detail}`)}\n`,
    );
    return isExpected ? error.exitCode : 2;
  }
}

/** Each command loads only its own code. */
async function dispatch(args: Arguments, terminal: Terminal): Promise<number> {
  switch (args.command) {
    case 'help':
      terminal.stdout.write(helpText(args.isVerbose));
      return 0;
    case 'version':
      terminal.stdout.write(`${ownPackage().version}\n`);
      return 0;
    case 'run':
    case 'lint':
    case 'list':
      return args.isWatching
        ? (await import('./watch.js')).watch(args, terminal)
        : (await import('./check.js')).check(args, terminal);
    case 'merge':
      return (await import('./merge.js')).merge(args, terminal);
    case 'server':
      return (await import('./server.js')).server(args, terminal);
    case 'clean':
      return (await import('./clean.js')).clean(args, terminal);
    case 'import':
      return (await import('./import.js')).importSetups(args, terminal);
    case 'lsp':
      return (await import('./lsp.js')).lsp(args, terminal);
    case 'init':
      return (await import('./init.js')).init(args, terminal);
  }
}
