import { isUnknownApi } from '../api/unknown.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Snippet } from '../plan/model.js';
import type { Span } from '../source/source.js';
import { notRun, type Outcome } from './outcome.js';
import { indicesCreated, namesChanged, namesInRequestLines, reliesOn } from './page-names.js';
import type { StepsResult } from './steps.js';

/** What a snippet would have written, and the outcome of those that rely on it. */
interface Unwritten {
  names: string[];
  outcome: Outcome;
}

/**
 * Knows which snippets of a scenario cannot run after a failure. In a chain that is all the rest, since its author says
 * that each goes on from the one before. In a tutorial it is those that rely on what was not written.
 */
export class Blockers {
  private ofAll: Outcome | undefined;
  private readonly failed: Unwritten[] = [];
  /** Of the snippets that are not meant for this server. */
  private readonly inapplicable: Unwritten[] = [];
  private readonly written = new Set<string>();
  /** The first of the latest snippets in a row that got no good answer. */
  private unanswered: { at: Span; errors: Diagnostic[] } | undefined;

  constructor(private readonly isTutorial: boolean) {}

  /** The outcome of a snippet that must not run, if this is one. What it would have written is then missing too. */
  outcomeFor(snippet: Snippet): Outcome | undefined {
    if (this.ofAll) return this.ofAll;
    const blocker = this.failed.find(({ names }) => reliesOn(snippet, names));
    blocker?.names.push(...namesChanged(snippet.steps ?? []));
    return blocker?.outcome;
  }

  /** The outcome of a snippet that has failed, if it relies on one that is not meant for this server. */
  outcomeAfterInapplicable(snippet: Snippet): Outcome | undefined {
    return this.inapplicable.find(({ names }) => reliesOn(snippet, names))?.outcome;
  }

  /** The outcome of a snippet whose reference leads nowhere, if an earlier failure is the cause. */
  outcomeForLostAnswer(): Outcome | undefined {
    return this.unanswered && notRun('blocked', { kind: 'needs-answer', ...this.unanswered });
  }

  stopAll(outcome: Outcome): void {
    this.ofAll ??= outcome;
  }

  /** What follows is still tried, since the page may make the same things in a way that is meant for this server. */
  noteInapplicable({ steps = [] }: Snippet, outcome: Outcome): void {
    this.inapplicable.push({ names: namesChanged(steps).filter((name) => !this.written.has(name)), outcome });
  }

  noteUnreadable(snippet: Snippet): void {
    if (!snippet.mayWrite) return;
    this.block(namesInRequestLines(snippet), notRun('blocked', { kind: 'after-unreadable', at: snippet.block.span }));
  }

  noteRun({ block, steps = [] }: Snippet, { findings, exchanges, isAnswered, failedWrites }: StepsResult): void {
    const failure = { at: block.span, errors: findings.diagnostics };
    this.unanswered = isAnswered ? undefined : (this.unanswered ?? failure);
    if (failedWrites.length > 0) {
      // A request that the server does not know is most often another version's spelling of one that has worked.
      const isUnknown = exchanges.some(({ reply }) => isUnknownApi(reply));
      const names = namesChanged(failedWrites).filter((name) => !isUnknown || !this.written.has(name));
      this.block(names, notRun('blocked', { kind: 'write-failed', ...failure }));
      return;
    }
    forget(this.failed, indicesCreated(steps));
    const changed = namesChanged(steps);
    forget(this.inapplicable, changed);
    for (const name of changed) this.written.add(name);
  }

  private block(names: string[], outcome: Outcome): void {
    if (this.isTutorial) this.failed.push({ names, outcome });
    else this.stopAll(outcome);
  }
}

function forget(entries: readonly Unwritten[], written: readonly string[]): void {
  for (const entry of entries) entry.names = entry.names.filter((name) => !written.includes(name));
}
