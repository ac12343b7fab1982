import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { environment, ROOT } from './cli.js';

const SOON = { timeout: 120_000, interval: 50 };

/** Starts `doctest lsp --stdio`, and speaks to it as an editor does. */
export async function startEditor(cwd, initializationOptions = {}, env = {}) {
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli/bin.js'), 'lsp', '--stdio'], {
    cwd,
    env: environment(env),
  });
  const exited = once(child, 'exit').then(([code]) => code);
  onTestFinished(() => (child.stdin.end(), exited));
  const connection = createProtocolConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const published = new Map();
  const messages = [];
  connection.onNotification('textDocument/publishDiagnostics', (params) => published.set(params.uri, params));
  connection.onNotification('window/showMessage', ({ message }) => messages.push(message));
  connection.listen();
  const rootUri = pathToFileURL(cwd).href;
  await connection.sendRequest('initialize', {
    processId: process.pid,
    rootUri,
    capabilities: {},
    initializationOptions,
  });
  await connection.sendNotification('initialized', {});

  async function open(name, text) {
    const uri = pathToFileURL(join(cwd, name)).href;
    let document = TextDocument.create(uri, 'markdown', 1, text);
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId: 'markdown', version: 1, text },
    });
    const positionOf = (part) => document.positionAt(document.getText().indexOf(part));
    const ask = (method, params) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params });
    const diagnostics = () =>
      published.get(uri)?.version === document.version ? published.get(uri).diagnostics : undefined;
    const change = (newText) => {
      document = TextDocument.create(uri, 'markdown', document.version + 1, newText);
      const textDocument = { uri, version: document.version };
      return connection.sendNotification('textDocument/didChange', {
        textDocument,
        contentChanges: [{ text: newText }],
      });
    };
    const actionsAt = (part) =>
      ask('codeAction', { range: { start: positionOf(part), end: positionOf(part) }, context: { diagnostics: [] } });
    return {
      ask,
      positionOf,
      change,
      diagnostics,
      actionsAt,
      text: () => document.getText(),
      /** Waits for findings, each as its rule and the text that it marks. */
      findings: () =>
        expect.poll(() => diagnostics()?.map(({ code, range }) => `${code} ${document.getText(range)}`), SOON),
      lenses: () => expect.poll(async () => (await ask('codeLens')).map(({ command }) => command.title), SOON),
      save() {
        writeFileSync(join(cwd, name), document.getText());
        return connection.sendNotification('textDocument/didSave', { textDocument: { uri } });
      },
      async applyAction(title, part) {
        const actions = await actionsAt(part);
        expect(actions.map((action) => action.title)).toContain(title);
        const { edit } = actions.find((action) => action.title === title);
        await change(TextDocument.applyEdits(document, edit.changes[uri]));
      },
    };
  }

  async function exit() {
    await connection.sendRequest('shutdown');
    await connection.sendNotification('exit');
    return exited;
  }
  return { child, connection, messages, open, exit, exited };
}
