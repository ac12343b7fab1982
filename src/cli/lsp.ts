import { Console } from 'node:console';
import {
  createConnection,
  ExitNotification,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-languageserver/node';
import { UsageError } from '../diagnostics/errors.js';
import { LanguageServer } from '../integrations/lsp/server.js';
import type { Arguments } from './arguments.js';
import { ownPackage } from './help.js';
import type { Terminal } from './terminal.js';

/** `doctest lsp --stdio`. As the protocol asks, the exit code is 0 only if the editor sent `shutdown` first. */
export async function lsp({ operands }: Arguments, terminal: Terminal): Promise<number> {
  if (operands.length > 0) throw new UsageError('doctest lsp takes no paths, since the editor names the pages.');
  const { stdout, stderr, signal } = terminal;
  // Standard output carries the protocol, and a config module may log.
  globalThis.console = new Console(stderr);
  const reader = new StreamMessageReader(process.stdin);
  const connection = createConnection(reader, new StreamMessageWriter(stdout));
  const server = new LanguageServer(connection, terminal, ownPackage().version);

  let exitCode = 1;
  connection.onShutdown(async () => {
    await server.close();
    exitCode = 0;
  });
  await new Promise<unknown>((resolve) => {
    // This replaces the library's handler, which would end the process before the servers are stopped.
    connection.onNotification(ExitNotification.type, () => resolve(undefined));
    reader.onClose(resolve);
    signal.addEventListener('abort', resolve);
    server.listen();
  });
  await server.close();
  return exitCode;
}
