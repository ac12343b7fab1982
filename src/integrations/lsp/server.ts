// The language server: takes the editor's messages, and decides when to lint and when to run.
import { fileURLToPath } from 'node:url';
import {
  CodeActionKind,
  CodeLensRefreshRequest,
  DiagnosticSeverity,
  MessageType,
  Range,
  ShowMessageNotification,
  TextDocuments,
  TextDocumentSyncKind,
  type ClientCapabilities,
  type Connection,
  type Diagnostic,
  type InitializeParams,
  type InitializeResult,
  type WorkDoneProgressServerReporter,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { causeOf } from '../../diagnostics/errors.js';
import { markupOf } from '../../extract/markups.js';
import type { Overlay } from '../../plan/load.js';
import { masked, secretsOf } from '../../report/secrets.js';
import { normalizeLineEnds } from '../../source/encoding.js';
import { codeActions } from './actions.js';
import { completionsAt, setupAt } from './annotations.js';
import { diagnosticOf, placedFindings } from './diagnostics.js';
import { OpenPage, type PageState, type Workspace } from './page.js';
import { Runner } from './runner.js';
import { DEFAULT_SETTINGS, withSettings } from './settings.js';
import { codeLenses, hoverAt, RUN_COMMAND } from './verdicts.js';

/** Lint waits for a pause in typing that is this long. */
const TYPING_PAUSE_MS = 120;

type Progress = Promise<WorkDoneProgressServerReporter | undefined>;

interface OpenFile {
  page: OpenPage;
  lintTimer?: NodeJS.Timeout;
  /** Cancels the run that is under way or waiting. */
  running?: AbortController;
  /** Counts the calls of `publish`, so that a slow one does not overwrite a later one. */
  publications: number;
}

export class LanguageServer {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly files = new Map<string, OpenFile>();
  private readonly shownNotices = new Set<string>();
  private readonly workspace: Workspace;
  private readonly runner: Runner;
  private client: ClientCapabilities = {};
  /** The settings that came with `initialize`. Later settings are laid over these. */
  private firstSettings = DEFAULT_SETTINGS;
  private readonly progresses = new Set<Progress>();
  /** Sending anything to an editor that has gone would throw. */
  private isClosed = false;

  constructor(
    private readonly connection: Connection,
    { cwd, env }: Pick<Workspace, 'cwd' | 'env'>,
    private readonly version: string,
  ) {
    this.workspace = { cwd, env, settings: DEFAULT_SETTINGS, overlay: () => this.overlay() };
    this.runner = new Runner({ env, notify: (message) => this.notify(message) });
  }

  listen(): void {
    const { connection, documents, workspace } = this;
    connection.onInitialize((params) => this.initialize(params));
    connection.onInitialized(() => void this.changeSettings(undefined));
    connection.onDidChangeConfiguration(({ settings }) => void this.changeSettings(settings));

    documents.onDidOpen(({ document }) => this.open(document.uri));
    documents.onDidChangeContent(({ document }) => this.lintSoon(document.uri));
    documents.onDidSave(({ document }) => this.saved(document.uri));
    documents.onDidClose(({ document }) => this.closed(document.uri));

    connection.onCodeLens(({ textDocument: { uri } }) =>
      this.withState(uri, (state) => codeLenses(state, uri, this.files.get(uri)?.running !== undefined)),
    );
    connection.onCodeAction(({ textDocument, range }) =>
      this.withState(textDocument.uri, (state, document) => codeActions(state, document, range, workspace.cwd)),
    );
    connection.onHover(({ textDocument, position }) =>
      this.withState(textDocument.uri, (state) => hoverAt(state, position)),
    );
    connection.onCompletion(({ textDocument, position }) =>
      this.withState(textDocument.uri, (state) => completionsAt(state, position, workspace.cwd)),
    );
    connection.onDefinition(({ textDocument, position }) =>
      this.withState(textDocument.uri, (state) => setupAt(state, position, workspace.cwd)),
    );
    connection.onExecuteCommand(async ({ command, arguments: given = [] }) => {
      const [uri, line] = given as unknown[];
      if (command === RUN_COMMAND) await this.run(String(uri), typeof line === 'number' ? line : undefined);
      return null;
    });
    documents.listen(connection);
    connection.listen();
  }

  /** Cancels all runs, and stops the servers. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const uri of this.files.keys()) this.forget(uri);
    await this.runner.close();
  }

  private initialize(params: InitializeParams): InitializeResult {
    this.client = params.capabilities;
    this.firstSettings = withSettings(DEFAULT_SETTINGS, params.initializationOptions);
    this.workspace.settings = this.firstSettings;
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- some editors send only this
    const rootUri = params.workspaceFolders?.[0]?.uri ?? params.rootUri;
    this.workspace.cwd = pathOf(rootUri ?? '') ?? this.workspace.cwd;
    return {
      serverInfo: { name: 'doctest', version: this.version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        codeLensProvider: {},
        codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
        completionProvider: { triggerCharacters: ['[', ':', ','] },
        definitionProvider: true,
        hoverProvider: true,
        executeCommandProvider: { commands: [RUN_COMMAND] },
      },
    };
  }

  /** Some editors send their settings, and others wait to be asked. */
  private async changeSettings(sent: unknown): Promise<void> {
    let given = sent;
    if (this.client.workspace?.configuration)
      given = (await this.connection.workspace.getConfiguration('doctest').catch(() => undefined)) ?? sent;
    const settings = withSettings(this.firstSettings, given);
    if (JSON.stringify(settings) === JSON.stringify(this.workspace.settings)) return;
    this.workspace.settings = settings;
    for (const uri of this.files.keys()) this.lintSoon(uri);
  }

  private overlay(): Overlay {
    const texts = new Map<string, string>();
    for (const document of this.documents.all()) {
      const path = pathOf(document.uri);
      if (path !== undefined) texts.set(path, normalizeLineEnds(document.getText()).replace(/^\uFEFF/, ''));
    }
    return texts;
  }

  private open(uri: string): void {
    const path = pathOf(uri);
    if (path !== undefined && markupOf(path))
      this.files.set(uri, { page: new OpenPage(path, this.workspace), publications: 0 });
  }

  private saved(uri: string): void {
    // Other open pages may include this file, or use it as a setup or as their config.
    for (const other of this.files.keys()) this.lintSoon(other);
    if (this.workspace.settings.runOnSave) void this.run(uri);
  }

  private closed(uri: string): void {
    this.forget(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  private forget(uri: string): void {
    const file = this.files.get(uri);
    clearTimeout(file?.lintTimer);
    file?.running?.abort();
    this.files.delete(uri);
  }

  private lintSoon(uri: string): void {
    const file = this.files.get(uri);
    if (!file) return;
    file.page.invalidate();
    clearTimeout(file.lintTimer);
    file.lintTimer = setTimeout(() => void this.publish(uri), TYPING_PAUSE_MS);
  }

  private async publish(uri: string): Promise<void> {
    const file = this.files.get(uri);
    if (!file) return;
    const publication = ++file.publications;
    const version = this.documents.get(uri)?.version;
    let diagnostics: Diagnostic[];
    try {
      const state = await file.page.state();
      diagnostics = state ? placedFindings(state).map((finding) => diagnosticOf(finding, this.workspace.cwd)) : [];
      if (state && state.snippets.length > 0) this.showOnce(state.notices);
    } catch (error) {
      const range = Range.create(0, 0, 0, 0);
      diagnostics = [{ range, severity: DiagnosticSeverity.Error, source: 'doctest', message: causeOf(error) }];
    }
    const isLatest = publication === file.publications && version === this.documents.get(uri)?.version;
    if (isLatest && this.files.has(uri)) await this.connection.sendDiagnostics({ uri, version, diagnostics });
  }

  /** Runs a page, or the snippet at one of its lines, and cancels the page's earlier run. */
  private async run(uri: string, line?: number): Promise<void> {
    const file = this.files.get(uri);
    if (!file) return;
    file.running?.abort();
    const running = new AbortController();
    file.running = running;
    let secrets: string[] = [];
    let endProgress: (() => void) | undefined;
    try {
      const overlay = this.overlay();
      const state = await file.page.state();
      if (!state || state.snippets.length === 0) return;
      secrets = secretsOf([state.plan.settings]);
      this.refreshLenses();
      endProgress = this.beginProgress(state.source.file);
      const { project } = await file.page.project(line);
      const done = await this.runner.run({ project, overlay, usesCache: line === undefined, signal: running.signal });
      if (done) file.page.record(done);
      if (done?.report.error) this.show(MessageType.Error, masked(done.report.error.message, secrets));
    } catch (error) {
      this.show(MessageType.Error, masked(causeOf(error), secrets));
    } finally {
      endProgress?.();
      if (file.running === running) {
        file.running = undefined;
        await this.publish(uri);
        this.refreshLenses();
      }
    }
  }

  /** Answers a request about a page. If the page cannot be read, its diagnostic says why, and the answer is empty. */
  private async withState<T>(
    uri: string,
    answer: (state: PageState, document: TextDocument) => T | Promise<T>,
  ): Promise<T | undefined> {
    const document = this.documents.get(uri);
    const state = await this.files
      .get(uri)
      ?.page.state()
      .catch(() => undefined);
    return state && document ? answer(state, document) : undefined;
  }

  /** Gives the function that ends the display. The run does not wait for the editor to set it up. */
  private beginProgress(name: string): () => void {
    const progress = this.connection.window.createWorkDoneProgress().catch(() => undefined);
    this.progresses.add(progress);
    this.withProgress(progress, (reporter) => reporter.begin('doctest', undefined, `Running ${name}`));
    return () => {
      this.progresses.delete(progress);
      this.withProgress(progress, (reporter) => reporter.done());
    };
  }

  private withProgress(progress: Progress, use: (reporter: WorkDoneProgressServerReporter) => void): void {
    void progress.then((reporter) => {
      if (reporter && !this.isClosed) use(reporter);
    });
  }

  /** Passes on what a starting server says. */
  private notify(message: string): void {
    if (this.isClosed) return;
    this.connection.console.info(message);
    for (const progress of this.progresses) this.withProgress(progress, (reporter) => reporter.report(message));
  }

  private refreshLenses(): void {
    if (this.client.workspace?.codeLens?.refreshSupport && !this.isClosed)
      this.connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
  }

  private showOnce(notices: readonly string[]): void {
    for (const notice of notices) {
      if (!this.shownNotices.has(notice)) this.show(MessageType.Warning, notice);
      this.shownNotices.add(notice);
    }
  }

  private show(type: MessageType, message: string): void {
    if (this.isClosed) return;
    void this.connection.sendNotification(ShowMessageNotification.type, { type, message: `doctest: ${message}` });
  }
}

/** A document that is not a file, such as one that was never saved, has no path. */
function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}
