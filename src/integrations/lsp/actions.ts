// The edits that an editor offers for a finding.
import { CodeActionKind, TextEdit, type CodeAction, type Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { indicesWritten } from '../../api/indices.js';
import type { Setup } from '../../plan/model.js';
import { requestsOf } from '../../syntax/steps.js';
import { proposeEdits } from '../../update/propose.js';
import { setupsOfPage } from './annotations.js';
import { diagnosticOf, placedFindings, rangeOf, type PlacedFinding } from './diagnostics.js';
import { snippetsAt, type PageState, type PlacedSnippet } from './page.js';
import { RUN_COMMAND } from './verdicts.js';

interface Fix {
  title: string;
  edits: TextEdit[];
  /** The findings that it mends. */
  findings: PlacedFinding[];
  isPreferred?: boolean;
}

export async function codeActions(
  state: PageState,
  document: TextDocument,
  { start, end }: Range,
  cwd: string,
): Promise<CodeAction[]> {
  const findings = placedFindings(state);
  const within = (line: number, lastLine: number): PlacedFinding[] =>
    findings.filter(({ span }) => span.line <= lastLine && line <= span.endLine);
  const snippets = snippetsAt(state, start.line + 1, end.line + 1);
  const fixes = within(start.line + 1, end.line + 1).flatMap(replacementFixes);
  for (const snippet of snippets) {
    const own = within(snippet.extent.line, snippet.extent.lastLine);
    fixes.push(...responseFixes(snippet, own, state), ...(await setupFixes(snippet, own, state, cwd)));
  }

  const { uri } = document;
  const lineEnd = /\r\n?|\n/.exec(document.getText())?.[0] ?? '\n';
  const actions = fixes.map(({ title, edits, findings: mended, isPreferred }): CodeAction => {
    const changes = edits.map(({ range, newText }) => ({ range, newText: newText.replaceAll('\n', lineEnd) }));
    const diagnostics = mended.map((finding) => diagnosticOf(finding, cwd));
    return { title, kind: CodeActionKind.QuickFix, isPreferred, diagnostics, edit: { changes: { [uri]: changes } } };
  });
  // Some editors show no code lenses.
  const [first] = snippets;
  const title = 'Run this snippet';
  if (first) actions.push({ title, command: { title, command: RUN_COMMAND, arguments: [uri, first.extent.line] } });
  return actions;
}

function replacementFixes(placed: PlacedFinding): Fix[] {
  const { replacement } = placed.finding;
  if (replacement === undefined || placed.isElsewhere) return [];
  const edits = [TextEdit.replace(rangeOf(placed.span), replacement)];
  return [{ title: `Change to "${replacement}"`, edits, findings: [placed], isPreferred: true }];
}

/** The edits of `--update`. There are none for a file that several pages include, since they could break another page. */
function responseFixes({ run, extent }: PlacedSnippet, findings: PlacedFinding[], state: PageState): Fix[] {
  const outcome = run?.outcome;
  if (!run || !outcome || state.isShared) return [];
  const differences = run.results[0].comparisons?.flatMap((response) => response.differences) ?? [];
  if (differences.length === 0) return [];
  const shift = extent.offset - run.extent.offset;
  const mended = findings.filter(({ finding }) => finding.severity === 'error');
  const fixOf = (title: string, asWildcards: boolean): Fix[] => {
    const proposal = proposeEdits(outcome, { asWildcards });
    if (proposal.edits.some(({ source }) => source.path !== state.source.path)) return [];
    const edits = proposal.edits.map(({ from, to, text }) =>
      TextEdit.replace(rangeOf(state.source.span(from + shift, to + shift)), text),
    );
    return edits.length > 0 ? [{ title, edits, findings: mended, isPreferred: !asWildcards }] : [];
  };
  const accept = fixOf("Accept the server's answer", false);
  const wildcards = fixOf('Write ... for what differs', true);
  const isSame = JSON.stringify(accept[0]?.edits) === JSON.stringify(wildcards[0]?.edits);
  return isSame ? accept : [...accept, ...wildcards];
}

/** Offers each setup that makes the data which a snippet lacks. */
async function setupFixes(
  placed: PlacedSnippet,
  findings: PlacedFinding[],
  state: PageState,
  cwd: string,
): Promise<Fix[]> {
  const { block, isGuessed } = placed.snippet;
  const lacking = findings.filter(({ finding, isElsewhere }) => finding.rule === 'missing-data' && !isElsewhere);
  // On a page whose blocks run by a guess, any annotation would stop the other blocks from running.
  if (lacking.length === 0 || isGuessed || block.span.file !== state.source.file) return [];
  const names = lacking.flatMap(({ finding }) => finding.missing?.name ?? []);
  const makesIt = ({ name, steps }: Setup): boolean =>
    [name, ...requestsOf(steps).flatMap(indicesWritten)].some((made) => names.includes(made));
  const setups = await setupsOfPage(state, cwd);
  const fitting = setups.names.flatMap((name) => setups.get(name) ?? []).filter(makesIt);
  const endOfBlock = { line: block.lastLine - 1, character: state.source.line(block.lastLine).length };
  return fitting.map(({ name }) => {
    const annotation = `\n${block.margin}${asComment(`TEST[setup:${name}]`, state)}`;
    const edits = [...editsToStayTutorial(placed, state), TextEdit.insert(endOfBlock, annotation)];
    return { title: `Add TEST[setup:${name}]`, edits, findings: lacking };
  });
}

/** Only docs-builder hides a line that starts with %, so a page gets one only if it has such lines already. */
function asComment(text: string, { source, plan }: PageState): string {
  if (plan.page.markup === 'asciidoc') return `// ${text}`;
  if (/\.mdx$/i.test(source.path)) return `{/* ${text} */}`;
  return /^\s*% /m.test(source.text) ? `% ${text}` : `<!-- ${text} -->`;
}

/** A first annotation would make each snippet of a tutorial start afresh, unless the front matter says otherwise. */
function editsToStayTutorial({ scenario }: PlacedSnippet, { source, plan }: PageState): TextEdit[] {
  const isByDefault = scenario.isTutorial && plan.page.mode === undefined && plan.settings.mode === 'auto';
  if (!isByDefault || scenario.snippets.length === 1 || plan.page.source.path !== source.path) return [];
  const hasFrontMatter = /^---[ \t]*\n(?:.*\n)*?---/.test(source.text);
  if (hasFrontMatter) return [TextEdit.insert({ line: 1, character: 0 }, 'doctest: tutorial\n')];
  return [TextEdit.insert({ line: 0, character: 0 }, '---\ndoctest: tutorial\n---\n\n')];
}
