import { printJson } from '../syntax/json.js';
import type { Step } from '../syntax/steps.js';
import { hashOf } from '../source/hash.js';
import type { Expected, Scenario, Setup } from './model.js';

const ofSetups = new WeakMap<Setup, string>();

function stepFingerprint(step: Step): unknown {
  const content =
    step.kind === 'request'
      ? { body: step.body.map((value) => printJson(value)), text: undefined, query: undefined }
      : {};
  return { ...step, ...content, span: undefined, value: 'value' in step ? printJson(step.value) : undefined };
}

function expectedFingerprint({ kind, text, isRounded, block }: Expected): unknown {
  const patterns = text.pieces.filter(({ inserted }) => inserted).map(({ at, length }) => [at, length]);
  return [kind, block.table, text.text, patterns, isRounded];
}

/** The same for two setups that do the same. */
export function setupFingerprint(setup: Setup): string {
  const found =
    ofSetups.get(setup) ??
    hashOf([setup.steps.map(stepFingerprint), setup.responses.map(expectedFingerprint), setup.diagnostics]);
  ofSetups.set(setup, found);
  return found;
}

/** Covers all in a scenario and its settings that could change a verdict, and not where it stands in its page. */
export function scenarioFingerprint({ page, before, after, snippets, settings, isTutorial }: Scenario): string {
  const { allowedWarnings, crossCheck, maxPages, timeoutMs, tripleQuotes } = settings;
  const ofSnippets = snippets.map(
    ({ language, steps, responses, setups, teardowns, skip, annotations, block, diagnostics }) => [
      [language, skip?.reason, block.appliesTo, diagnostics.map(({ rule }) => rule)],
      [[...annotations.flags.keys()], annotations.warnings, annotations.pollMs],
      [
        steps?.map(stepFingerprint),
        responses.map(expectedFingerprint),
        setups.map(setupFingerprint),
        teardowns.map(setupFingerprint),
      ],
    ],
  );
  const ofSettings = [allowedWarnings, crossCheck, maxPages, timeoutMs, tripleQuotes, isTutorial, page.markup];
  return hashOf([ofSettings, before.map(setupFingerprint), after.map(setupFingerprint), ofSnippets]);
}
