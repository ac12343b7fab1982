import { readFileSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { scenarioFingerprint } from '../plan/fingerprint.js';
import { setupsOf, type Scenario } from '../plan/model.js';
import { requestsOf } from '../syntax/steps.js';
import { readsClock } from '../api/varying.js';
import { writeAtomically } from '../source/files.js';
import { cacheFolder } from '../config/cache-folder.js';
import { hashOf } from '../source/hash.js';
import { BUNDLE, ownFile } from '../source/own-files.js';
import type { Comparison } from '../compare/comparison.js';
import { getOrCompute } from '../source/memo.js';
import { hasPassed, isTurnedDown, type Outcome } from './outcome.js';

const MOST_ENTRIES = 50_000;

interface Verdicts {
  outcomes: Outcome[];
  /** Where the blocks stood, kept only when a failure, a warning or a reason refers to a place. */
  places?: string;
}

/** Remembers outcomes and parsed outlines for one project. Anything wrong with its file only empties it. */
export class Cache {
  private isChanged = false;

  private constructor(
    private readonly file: { path: string; codeHash: string } | undefined,
    private readonly entries: Map<string, unknown> | undefined,
  ) {}

  /** One that keeps nothing. */
  static none(): Cache {
    return new Cache(undefined, undefined);
  }

  /** One that lasts as long as the process. */
  static inMemory(): Cache {
    return new Cache(undefined, new Map());
  }

  static async open(root: string, env: NodeJS.ProcessEnv): Promise<Cache> {
    const file = { path: join(cacheFolder(env), 'results', `${hashOf(root)}.json`), codeHash: ownCodeHash() };
    const [checksum, text = ''] = (await readFile(file.path, 'utf8').catch(() => '')).split('\n');
    return new Cache(
      file,
      new Map(checksum === hashOf(file.codeHash + text) ? (JSON.parse(text) as [string, unknown][]) : []),
    );
  }

  readonly remember = async <T>(text: string, parse: () => Promise<T>): Promise<T> => {
    if (!this.entries) return parse();
    return (this.get(hashOf(text)) as T | undefined) ?? this.set(hashOf(text), await parse());
  };

  recall(scenario: Scenario, buildId: string | undefined): Outcome[] | undefined {
    const found = this.canKeep(buildId) ? (this.get(keyOf(scenario, buildId)) as Verdicts | undefined) : undefined;
    if (!found || (found.places !== undefined && found.places !== placesOf(scenario))) return undefined;
    return found.outcomes.map((outcome) => ({ ...outcome, isCached: outcome.status !== 'skipped' }));
  }

  /** A scenario that was cut short is not kept, and nor is one whose verdict could change with the time of day. */
  keep(scenario: Scenario, buildId: string | undefined, outcomes: Outcome[]): void {
    if (!this.canKeep(buildId) || outcomes.length < scenario.snippets.length) return;
    if (!outcomes.every(holdsAtAnyTime) && dependsOnClock(scenario)) return;
    const places = !hasPassed(outcomes) || outcomes.some(refersToPlace) ? placesOf(scenario) : undefined;
    this.set(keyOf(scenario, buildId), { outcomes: outcomes.map(withoutDetails), places } satisfies Verdicts);
  }

  async save(): Promise<void> {
    if (!this.file || !this.isChanged) return;
    this.isChanged = false;
    const { path, codeHash } = this.file;
    const text = JSON.stringify([...(this.entries ?? [])].slice(-MOST_ENTRIES));
    await mkdir(dirname(path), { recursive: true })
      .then(() => writeAtomically(path, `${hashOf(codeHash + text)}\n${text}`))
      .catch(() => undefined);
  }

  /** Another's cluster has no build id, and its outcomes are not kept beyond the process. */
  private canKeep(buildId: string | undefined): boolean {
    return this.entries !== undefined && (buildId !== undefined || !this.file);
  }

  /** Moves the entry to the end, so that what was used last is dropped last. */
  private get(key: string): unknown {
    const value = this.entries?.get(key);
    if (this.entries?.delete(key)) this.entries.set(key, value);
    return value;
  }

  private set<T>(key: string, value: T): T {
    this.isChanged = true;
    this.entries?.set(key, value);
    return value;
  }
}

/** A request that the server turns down fails at any time of day. */
function holdsAtAnyTime(outcome: Outcome): boolean {
  const { status, comparisons } = outcome;
  if (status === 'passed' || comparisons.length > 0) return false;
  return status !== 'failed' || isTurnedDown(outcome);
}

function dependsOnClock(scenario: Scenario): boolean {
  const running = [...scenario.snippets.filter(({ skip }) => !skip), ...setupsOf(scenario)];
  return requestsOf(running.flatMap(({ steps = [] }) => steps)).some(readsClock);
}

function refersToPlace({ diagnostics, comparisons }: Outcome): boolean {
  return diagnostics.length > 0 || comparisons.some(hasFindings);
}

function hasFindings({ caveats, differences }: Comparison): boolean {
  return caveats.length + differences.length > 0;
}

/** Leaves out what no report shows. */
function withoutDetails(outcome: Outcome): Outcome {
  const comparisons = outcome.comparisons.filter(hasFindings);
  return { ...outcome, comparisons, mismatches: [], replies: undefined, answer: undefined, durationMs: undefined };
}

const fingerprints = new WeakMap<Scenario, string>();

function keyOf(scenario: Scenario, buildId: string | undefined): string {
  const fingerprint = getOrCompute(fingerprints, scenario, scenarioFingerprint);
  return hashOf([fingerprint, buildId ?? scenario.settings.target]);
}

function placesOf(scenario: Scenario): string {
  const { page, snippets } = scenario;
  return hashOf([
    setupsOf(scenario).map(({ steps, responses }) =>
      [...steps, ...responses.map(({ block }) => block)].map(({ span }) => span),
    ),
    page.source.file,
    [page.source, ...page.parts].map(({ text }) => text),
    snippets.map(({ block, responses }) => [
      block.span,
      block.content.span(),
      ...responses.map(({ text }) => text.span()),
    ]),
  ]);
}

/** Other code may judge otherwise. The version number would not do, since two commits of a git install share one. */
function ownCodeHash(): string {
  return hashOf(['package.json', BUNDLE].map((name) => readFileSync(ownFile(name), 'latin1')).join(''));
}
