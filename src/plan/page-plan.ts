import type { Settings } from '../config/settings.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Page } from '../extract/page.js';

import type { Span } from '../source/source.js';
import { isTestKeyword } from '../syntax/annotations.js';
import { parseSubstitution } from '../syntax/substitution.js';
import type { Dialect } from './block-text.js';
import type { CurlInputs } from './curl-inputs.js';
import { groupBlocks, type Group } from './groups.js';
import { addImpliedSetups } from './implied-setups.js';
import { RESPONSE_LANGUAGES } from './languages.js';
import { setupsOf, type PagePlan, type Scenario, type Setup, type Setups, type Snippet } from './model.js';
import { markRecreatedIndices } from './recreated-indices.js';
import { assignRoles, type PageBlock } from './roles.js';
import { chains, tutorialParts, type Entry } from './scenarios.js';
import { snippetOf, type Occurrences } from './snippet.js';
import { findSpellings } from './spellings.js';
import { suspicionOf } from './untested.js';

/** `inherited` builds the state of the page that this one continues. */
export function planPage(
  page: Page,
  settings: Settings,
  setups: Setups,
  curl?: CurlInputs,
  inherited: readonly Setup[] = [],
): PagePlan {
  const dialect: Dialect = { settings, setups, substitutions: settings.substitutions.map(parseSubstitution) };
  const blocks = assignRoles(findSpellings(page, dialect, curl), page.markup, settings).filter(isShownOrListed);
  const annotation = firstTestAnnotation(blocks);
  const mode = page.mode ?? settings.mode;
  const isTutorial = mode === 'auto' ? page.markup === 'markdown' && !annotation : mode === 'tutorial';
  const isolatedBy = mode === 'auto' && page.markup === 'markdown' ? annotation : undefined;

  const diagnostics = [...page.diagnostics];
  const groups = groupBlocks(blocks, mayGuessResponses(blocks, page, settings), diagnostics);
  const { entries, after, trailing } = readGroups(groups, dialect, inherited, diagnostics);
  diagnostics.push(...proseWarnings(blocks, groups, settings));

  const pageSnippets = entries.map(({ snippet }) => snippet);
  const parts = isTutorial ? tutorialParts(entries) : chains(entries, page.continues !== undefined);
  const scenarios = parts.map((part): Scenario => {
    const snippets = part.map(({ snippet }) => snippet);
    return { page, settings, isTutorial, isolatedBy, before: part[0]?.before ?? [], after, snippets, pageSnippets };
  });
  if (isTutorial) scenarios.forEach(markRecreatedIndices);
  addImpliedSetups(scenarios, setups);

  const used = new Set(scenarios.filter(({ snippets }) => snippets.some(({ skip }) => !skip)).flatMap(setupsOf));
  for (const setup of used) if (setup.path) diagnostics.push(...setup.diagnostics);
  const includes = [...page.includes, ...(curl?.paths ?? [])];
  return { page: { ...page, includes }, settings, scenarios, trailing, diagnostics };
}

/** Of the blocks that a false condition keeps from the reader, only requests are listed, as skipped. */
function isShownOrListed({ block, role }: PageBlock): boolean {
  return block.excludedBy === undefined || role === 'request';
}

function firstTestAnnotation(blocks: readonly PageBlock[]): Span | undefined {
  const keywords = blocks.flatMap(({ annotations }) => [...annotations.keywords]);
  return keywords.find(([keyword]) => isTestKeyword(keyword))?.[1];
}

/** An author who marks responses or writes annotations has chosen what is compared. */
function mayGuessResponses(blocks: readonly PageBlock[], { markup }: Page, { languages }: Settings): boolean {
  if (languages?.length === 0) return false;
  const marksResponses = blocks.some(
    ({ block, annotations }) => RESPONSE_LANGUAGES.includes(block.language) || annotations.keywords.has('TESTRESPONSE'),
  );
  const isForElastic = markup === 'asciidoc' || firstTestAnnotation(blocks) !== undefined;
  return !marksResponses && !(isForElastic && blocks.some(({ spelling }) => spelling === 'console'));
}

/** Reads the snippets, each with the TESTSETUP blocks above it, and the page's teardowns. */
function readGroups(
  groups: readonly Group[],
  dialect: Dialect,
  inherited: readonly Setup[],
  diagnostics: Diagnostic[],
): { entries: Entry[]; after: Setup[]; trailing: PagePlan['trailing'] } {
  const entries: Entry[] = [];
  const after: Setup[] = [];
  const occurrences: Occurrences = new Map();
  let before = [...inherited];
  let unusedSetup: Span | undefined;
  for (const group of groups) {
    const { role } = group.request;
    const snippet = snippetOf(group, dialect, occurrences, diagnostics);
    if (role === 'request') {
      entries.push({ snippet, before });
      unusedSetup = undefined;
    } else if (!snippet.skip) {
      diagnostics.push(...snippet.diagnostics);
      if (role === 'setup') {
        before = [...before, ...snippet.setups, setupOf('TESTSETUP', snippet)];
        unusedSetup = snippet.steps?.[0]?.span;
      } else after.push(setupOf('TEARDOWN', snippet));
      after.push(...snippet.teardowns);
    }
  }
  if (unusedSetup) {
    diagnostics.push(
      diagnostic('unused-setup', unusedSetup, 'No snippet follows this TESTSETUP block, so it never runs'),
    );
  }
  return { entries, after, trailing: unusedSetup && { before, after } };
}

function setupOf(name: string, { steps = [], responses, diagnostics }: Snippet): Setup {
  return { name, steps, responses, diagnostics };
}

/** What is wrong with the blocks that no snippet reads. None of it fails the page. */
function proseWarnings(blocks: readonly PageBlock[], groups: readonly Group[], settings: Settings): Diagnostic[] {
  const responses = groups.flatMap((group) => group.responses);
  const marked = new Set(responses.filter(({ certainty }) => certainty === 'marked').map(({ block }) => block));
  return blocks.flatMap((one): Diagnostic[] => {
    const { block, annotations, role } = one;
    if ((role !== 'prose' && role !== 'untested') || marked.has(block)) return [];
    const suspicion = suspicionOf(one, settings);
    const faults = block.table ? [] : block.diagnostics.filter(({ rule }) => rule !== 'missing-include');
    const lowered = faults.map((fault): Diagnostic => ({ ...fault, severity: 'warning' }));
    return [...annotations.diagnostics, ...(suspicion ? [suspicion] : []), ...lowered];
  });
}
