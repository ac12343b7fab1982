// Help with writing annotations: completion, and the way to a setup's file.
import { pathToFileURL } from 'node:url';
import { CompletionItemKind, Range, type CompletionItem, type Location, type Position } from 'vscode-languageserver';
import { MARKUPS } from '../../extract/markups.js';
import type { Setups } from '../../plan/model.js';
import { readSetups } from '../../plan/setups.js';
import { FLAG_OPTIONS, KEYWORDS, VALUE_OPTIONS, type Keyword } from '../../syntax/annotations.js';
import { CATCH_NAMES } from '../../syntax/steps.js';
import { snippetsAt, type PageState } from './page.js';

const KEYWORD_HELP: Record<Keyword, string> = {
  TEST: 'The block is a request. Options go in brackets',
  TESTRESPONSE: 'The block is the response to the request before it',
  TESTSETUP: 'The block runs before each later scenario of the page',
  TEARDOWN: 'The block runs after each scenario of the page',
  CONSOLE: 'The block is a request, whatever its language',
  NOTCONSOLE: 'The block is not for running',
};

const NAME_CHARACTER = /[^\s,:[\]"|]/;

export function setupsOfPage({ plan: { settings } }: PageState, cwd: string): Promise<Setups> {
  return readSetups(settings.setups, settings.tripleQuotes, cwd);
}

export async function completionsAt(state: PageState, position: Position, cwd: string): Promise<CompletionItem[]> {
  const before = state.source.line(position.line + 1).slice(0, position.character);
  const commentStart = MARKUPS[state.plan.page.markup].commentStart.exec(before)?.[0];
  if (commentStart === undefined) return [];
  const comment = before.slice(commentStart.length).trimStart();
  const typed = /[^\s,:[]*$/.exec(comment)?.[0] ?? '';
  const range = Range.create(position.line, position.character - typed.length, position.line, position.character);
  const items = (labels: readonly string[], kind: CompletionItemKind): CompletionItem[] =>
    labels.map((label) => ({ label, kind, textEdit: { range, newText: label } }));

  if (/^[A-Za-z]*$/.test(comment)) {
    const keywords = items(KEYWORDS, CompletionItemKind.Keyword);
    return keywords.map((item) => ({ ...item, detail: KEYWORD_HELP[item.label as Keyword] }));
  }
  const [, keyword, options = ''] = /^(TEST|TESTRESPONSE)\[([^\]]*)$/.exec(comment) ?? [];
  // These two options take the rest of the brackets as free text.
  if ((keyword !== 'TEST' && keyword !== 'TESTRESPONSE') || /\b(?:skip|warning):/.test(options)) return [];
  const option = /(\w+): *\S*$/.exec(options)?.[1];
  if (option === 'catch') return items(CATCH_NAMES, CompletionItemKind.EnumMember);
  if (option === 'setup' || option === 'teardown')
    return items((await setupsOfPage(state, cwd)).names, CompletionItemKind.File);
  if (option !== undefined) return [];
  const withValue = VALUE_OPTIONS[keyword].map((name) => `${name}:`);
  return items([...withValue, ...FLAG_OPTIONS[keyword]], CompletionItemKind.Property);
}

/** The file of the setup whose name is at a position, in an annotation or in a query that implies the setup. */
export async function setupAt(state: PageState, position: Position, cwd: string): Promise<Location | undefined> {
  const line = position.line + 1;
  const text = state.source.line(line);
  let [start, end] = [position.character, position.character];
  while (NAME_CHARACTER.test(text.charAt(start - 1))) start--;
  while (NAME_CHARACTER.test(text.charAt(end))) end++;
  const name = text.slice(start, end);
  const isAskedFor = /\bTEST\[.*\b(?:setup|teardown): *\S*$/.test(text.slice(0, start));
  const isImplied = snippetsAt(state, line).some(({ scenario }) =>
    scenario.snippets.some(({ setups }) => setups.some((setup) => setup.name === name)),
  );
  const path = isAskedFor || isImplied ? (await setupsOfPage(state, cwd)).get(name)?.path : undefined;
  return path === undefined ? undefined : { uri: pathToFileURL(path).href, range: Range.create(0, 0, 0, 0) };
}
