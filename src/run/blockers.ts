import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Snippet } from '../plan/model.js';
import type { Span } from '../source/source.js';
import { notRun, type Outcome } from './outcome.js';
import { namesChanged, namesInRequestLines, reliesOn } from './page-names.js';
import type { StepsResult } from './steps.js';

/**
 * Knows which snippets of a scenario cannot run after a failure. In a chain that is all the rest, since its author says
 * that each goes on from the one before. In a tutorial it is those that rely on what was not written.
 */
export class Blockers {
  private ofAll: Outcome | undefined;
  private readonly byNames: { names: string[]; outcome: Outcome }[] = [];
  /** The first of the latest snippets in a row that got no good answer. */
  private unanswered: { at: Span; errors: Diagnostic[] } | undefined;

  constructor(private readonly isTutorial: boolean) {}

  /** The outcome of a snippet that must not run, if this is one. What it would have written is then missing too. */
  outcomeFor(snippet: Snippet): Outcome | undefined {
    if (this.ofAll) return this.ofAll;
    const blocker = this.byNames.find(({ names }) => reliesOn(snippet, names));
    blocker?.names.push(...namesChanged(snippet.steps ?? []));
    return blocker?.outcome;
  }

  /** The outcome of a snippet whose reference leads nowhere, if an earlier failure is the cause. */
  outcomeForLostAnswer(): Outcome | undefined {
    return this.unanswered && notRun('blocked', { kind: 'needs-answer', ...this.unanswered });
  }

  stopAll(outcome: Outcome): void {
    this.ofAll ??= outcome;
  }

  noteUnreadable(snippet: Snippet): void {
    if (!snippet.mayWrite) return;
    const outcome = notRun('blocked', { kind: 'after-unreadable', at: snippet.block.span });
    this.block(namesInRequestLines(snippet), outcome);
  }

  noteRun({ block }: Snippet, { findings, isAnswered, failedWrites }: StepsResult): void {
    const failure = { at: block.span, errors: findings.diagnostics };
    this.unanswered = isAnswered ? undefined : (this.unanswered ?? failure);
    if (failedWrites.length > 0)
      this.block(namesChanged(failedWrites), notRun('blocked', { kind: 'write-failed', ...failure }));
  }

  private block(names: string[], outcome: Outcome): void {
    if (this.isTutorial) this.byNames.push({ names, outcome });
    else this.stopAll(outcome);
  }
}
