import type { Settings } from '../config/settings.js';
import { hashOf } from '../source/hash.js';
import { getOrCompute } from '../source/memo.js';
import { printJson } from '../syntax/json.js';
import type { Step } from '../syntax/steps.js';
import type { Expected, Scenario, Setup, Snippet } from './model.js';

const SETTINGS_LEFT_OUT: readonly (keyof Settings)[] = [
  // What these lead to is in the scenario itself.
  'root',
  'configPath',
  'setups',
  'continues',
  'substitutions',
  'attributes',
  'languages',
  'mode',
  'isExcluded',
  // The server is in the cache's own key.
  'target',
  'targets',
  // These are applied to an outcome after it has come from the cache.
  'rules',
  'strict',
];

const ofSetups = new WeakMap<Setup, string>();

/** The same for two setups that do the same. */
export function setupFingerprint(setup: Setup): string {
  return getOrCompute(ofSetups, setup, ({ steps, responses, diagnostics, earlier }) =>
    hashOf([
      steps.map(stepFacts),
      responses.map((response) => responseFacts(response, steps)),
      diagnostics,
      earlier && [earlier.isTutorial, snippetFacts(earlier.snippet)],
    ]),
  );
}

/** Covers all in a scenario and its settings that could change a verdict, and not where it stands in its page. */
export function scenarioFingerprint({ page, before, after, snippets, settings, isTutorial }: Scenario): string {
  return hashOf([
    Object.entries(settings).filter(([key]) => !SETTINGS_LEFT_OUT.some((name) => name === key)),
    isTutorial,
    page.markup,
    before.map(setupFingerprint),
    after.map(setupFingerprint),
    snippets.map(snippetFacts),
  ]);
}

function snippetFacts(snippet: Snippet): unknown {
  const { annotations, skip, steps } = snippet;
  return {
    language: snippet.language,
    isGuessed: snippet.isGuessed,
    skip: skip && [skip.kind, skip.text],
    appliesTo: snippet.block.appliesTo,
    rules: snippet.diagnostics.map(({ rule }) => rule),
    flags: [...annotations.flags.keys()],
    warnings: annotations.warnings,
    pollMs: annotations.pollMs,
    steps: steps?.map(stepFacts),
    responses: snippet.responses.map((response) => responseFacts(response, steps ?? [])),
    setups: snippet.setups.map(setupFingerprint),
    teardowns: snippet.teardowns.map(setupFingerprint),
  };
}

/** Takes every field but the positions, so that a new field is covered too. */
function stepFacts(step: Step): unknown {
  if (step.kind !== 'request') return { ...step, span: undefined, value: 'value' in step && printJson(step.value) };
  return {
    ...step,
    span: undefined,
    text: undefined,
    query: step.query !== undefined,
    shownStatus: step.shownStatus?.value,
    body: step.body.map((value) => printJson(value)),
  };
}

function responseFacts(response: Expected, steps: readonly Step[]): unknown {
  const { kind, block, text, request } = response;
  return {
    kind,
    language: block.language,
    table: block.table,
    annotations: block.annotations.map((annotation) => annotation.text),
    text: text.text,
    // In a text response, what a substitution put in is a pattern.
    patterns: text.pieces.filter(({ inserted }) => inserted).map(({ at, length }) => [at, length]),
    request: request && steps.indexOf(request),
    isGuessed: response.isGuessed,
    isApproximate: response.isApproximate,
  };
}
