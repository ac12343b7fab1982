// The snippets of the HTML report, in groups by the cause of their status.
import { posix } from 'node:path';
import { isError } from '../../diagnostics/diagnostic.js';
import { groupBy, largestGroups } from '../grouping.js';
import { pageOf, type Finding, type Report } from '../model.js';
import { isFaultOfPage, lacksSomething, missingText, type ShownSnippet } from '../snippets.js';
import { escapeMarkup, type View } from '../view.js';
import { findingEntry, snippetEntry } from './entries.js';

/** In the order in which they are shown. */
const SECTIONS = {
  faults: 'Faults of the pages',
  missing: 'Missing on the server',
  warnings: 'Warnings',
  known: 'Known from the baseline',
  skipped: 'Skipped',
  passed: 'Passed',
} as const;

/** In a group of faults, this many entries start open. */
const MOST_OPEN_ENTRIES = 5;
/** A longer list of faults starts with its groups closed, so that all its causes can be seen at once. */
const MOST_FAULTS_IN_OPEN_GROUPS = 30;

interface Entry {
  section: keyof typeof SECTIONS;
  cause: string;
  html(isOpen: boolean): string;
}

export function causeSections({ diagnostics }: Report, snippets: readonly ShownSnippet[], view: View): string {
  const entries: Entry[] = [
    ...snippets.map((snippet) => ({
      ...placeOfSnippet(snippet),
      html: (isOpen: boolean) => snippetEntry(snippet, isOpen, view),
    })),
    ...diagnostics.map((finding) => ({
      section: sectionOfFinding(finding),
      cause: finding.rule,
      html: (isOpen: boolean) => findingEntry(finding, isOpen, view),
    })),
  ];
  const bySection = groupBy<Entry, string>(entries, ({ section }) => section);
  const sections = Object.entries(SECTIONS).flatMap(([name, heading]) => {
    const own = bySection.get(name);
    if (!own) return [];
    const isOpen = name === 'faults' && own.length <= MOST_FAULTS_IN_OPEN_GROUPS;
    const groups = largestGroups(own, ({ cause }) => cause).map((group) => groupElement(group, isOpen));
    return [
      `<section class="causes"><h2>${heading} <span class="amount">${own.length}</span></h2>\n${groups.join('\n')}</section>`,
    ];
  });
  return sections.join('\n');
}

function placeOfSnippet(snippet: ShownSnippet): Omit<Entry, 'html'> {
  const { result, cause, findings } = snippet;
  const rule = cause?.rule ?? 'blocked';
  if (result.known) return { section: 'known', cause: rule };
  if (isFaultOfPage(snippet)) return { section: 'faults', cause: rule };
  if (lacksSomething(snippet)) {
    const { missing } = snippet.cause;
    return { section: 'missing', cause: missing ? `${rule}: ${missingText(missing)}` : rule };
  }
  if (result.status === 'skipped') return { section: 'skipped', cause: result.reason ?? '' };
  const [warning] = findings;
  if (warning) return { section: 'warnings', cause: warning.rule };
  return { section: 'passed', cause: `in ${posix.dirname(pageOf(result))}` };
}

function sectionOfFinding(finding: Finding): Entry['section'] {
  if (!isError(finding)) return 'warnings';
  return finding.known ? 'known' : 'faults';
}

function groupElement(entries: [Entry, ...Entry[]], isOpen: boolean): string {
  const [{ section, cause }] = entries;
  const html = entries.map((entry, index) => entry.html(section === 'faults' && index < MOST_OPEN_ENTRIES));
  const summary = `<summary><h3>${escapeMarkup(cause)}</h3> <span class="amount">${entries.length}</span></summary>`;
  return `<details class="cause"${isOpen ? ' open' : ''}>${summary}\n${html.join('\n')}</details>`;
}
