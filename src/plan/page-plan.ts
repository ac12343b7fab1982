import type { Settings } from '../config/settings.js';
import { isResultHeader } from '../syntax/table.js';
import type { Block, Page } from '../extract/page.js';
import { parseAnnotations } from '../syntax/annotations.js';
import { parseSubstitution } from '../syntax/substitution.js';
import { diagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { hashOf } from '../source/hash.js';
import type { CurlInputs } from './curl-inputs.js';
import { addImpliedSetups } from './implied-setups.js';
import { setupsOf, type PagePlan, type Scenario, type Setup, type Setups, type Snippet } from './model.js';
import { roleOf, suspicionOf, type Role } from './roles.js';
import { chains, tutorialParts, type Entry } from './scenarios.js';
import { snippetOf, type Annotated, type Dialect } from './snippet.js';

interface Group {
  role: Role;
  request: Annotated;
  responses: Annotated[];
}

export function planPage(
  page: Page,
  settings: Settings,
  setups: Setups,
  curl?: CurlInputs,
  inherited: readonly Setup[] = [],
): PagePlan {
  const diagnostics = [...page.diagnostics];
  const blocks = page.blocks
    .filter((block, index) => !block.table || isResultTable(block, page.blocks[index - 1]))
    .map((block) => ({ block, annotations: parseAnnotations(block.annotations) }));
  const dialect: Dialect = {
    substitutions: settings.substitutions.map(parseSubstitution),
    tripleQuotes: settings.tripleQuotes,
    setups,
  };
  const isAnnotated = blocks.some(({ annotations }) =>
    [...annotations.keywords.keys()].some((keyword) => keyword.startsWith('TE')),
  );
  const mode = page.mode ?? settings.mode;
  const isTutorial = mode === 'auto' ? page.markup === 'markdown' && !isAnnotated : mode === 'tutorial';

  const entries: Entry[] = [];
  const after: Setup[] = [];
  const occurrences = new Map<string, number>();
  let before = [...inherited];
  for (const { role, request, responses } of groupBlocks(blocks, diagnostics)) {
    const { text } = request.block.content;
    const key = `${request.block.inclusion?.number ?? 0} ${text}`;
    occurrences.set(key, (occurrences.get(key) ?? 0) + 1);
    const snippet = snippetOf(hashOf([text, occurrences.get(key)]).slice(0, 16), request, responses, dialect);
    if (role === 'request') entries.push({ snippet, before });
    else if (!snippet.skip) {
      diagnostics.push(...snippet.diagnostics);
      if (role === 'setup') before = [...before, ...snippet.setups, setupOf('TESTSETUP', snippet)];
      else after.push(setupOf('TEARDOWN', snippet));
      after.push(...snippet.teardowns);
    }
  }

  const pageSnippets = entries.map(({ snippet }) => snippet);
  const scenarios = (isTutorial ? tutorialParts(entries) : chains(entries)).map((part): Scenario => ({
    page,
    settings,
    isTutorial,
    before: part[0]?.before ?? [],
    after,
    pageSnippets,
    snippets: part.map(({ snippet }) => snippet),
  }));
  addImpliedSetups(scenarios, setups);
  const lastSetup = before.at(-1)?.steps[0];
  if (lastSetup && entries.at(-1)?.before !== before) {
    diagnostics.push(
      diagnostic('unused-setup', lastSetup.span, 'No snippet follows this TESTSETUP block, so it never runs'),
    );
  }
  const used = new Set(scenarios.filter(({ snippets }) => snippets.some(({ skip }) => !skip)).flatMap(setupsOf));
  for (const setup of used) if (setup.path) diagnostics.push(...setup.diagnostics);
  return { page, settings, scenarios, diagnostics };
}

/** Gives each response to the request before it. */
function groupBlocks(blocks: readonly Annotated[], diagnostics: Diagnostic[]): Group[] {
  const groups: Group[] = [];
  blocks.forEach((annotated, index) => {
    const { block, annotations } = annotated;
    const role = roleOf(block, annotations);
    const last = groups.at(-1);
    if (role === 'prose') {
      const mayBeResponse = last !== undefined && last.request === blocks[index - 1] && !last.request.annotations.skip;
      const suspicion = suspicionOf(block, annotations, mayBeResponse && roleAt(blocks, index + 1) !== 'response');
      diagnostics.push(...annotations.diagnostics, ...(suspicion ? [suspicion] : []));
      for (const found of block.diagnostics) {
        if (found.rule !== 'missing-include') diagnostics.push({ ...found, severity: 'warning' });
      }
    } else if (role !== 'response') groups.push({ role, request: annotated, responses: [] });
    else if (last) last.responses.push(annotated);
    else if (!annotations.skip) {
      const hint = 'Put its request in a console block before it, or mark it TESTRESPONSE[skip:reason].';
      diagnostics.push(diagnostic('orphan-response', block.span, 'This response follows no request', { hint }));
    }
  });
  return groups;
}

function roleAt(blocks: readonly Annotated[], index: number): Role | undefined {
  const found = blocks[index];
  return found && roleOf(found.block, found.annotations);
}

function setupOf(name: string, { steps = [], responses, diagnostics }: Snippet): Setup {
  return { name, steps, responses, diagnostics };
}

function isResultTable(table: Block, previous: Block | undefined): boolean {
  const header = table.content.text.trimStart().split('\n', 1)[0] ?? '';
  return (
    previous?.language === 'esql' &&
    table.headings.length === 0 &&
    (table.table !== 'markdown' || isResultHeader(header))
  );
}
