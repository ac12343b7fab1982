// The ways in which a server can disagree with itself, as plain data. `report/inconsistencies.ts` words them.
import type { Span } from '../source/source.js';

/** The first thing in which an answer departs from the JSON one. Rows and columns count from 0. */
export type Disagreement =
  | { kind: 'header'; column: number; name: string; found?: string }
  | { kind: 'extra-column'; found: string }
  | { kind: 'extra-row' | 'repeated-row'; row: number; cells: string[] }
  | { kind: 'cell'; row: number; column: number; name?: string; found?: string; wanted?: string }
  | { kind: 'lost-rows'; lost: number; total: number; row: number; cells: string[] }
  | { kind: 'order'; row: number }
  | { kind: 'unreadable'; cause: string };

export type FormatFault =
  { kind: 'no-json-rows' } | { kind: 'format'; format: string; isByHeader: boolean; disagreement: Disagreement };

/** What went wrong while a cursor was walked in one format. Pages count from 1. */
export type WalkFault =
  | { kind: 'pages-differ'; disagreement: Disagreement }
  | { kind: 'unreadable-page'; page: number; cause: string }
  | { kind: 'repeated-header'; page: number }
  | { kind: 'oversized-page'; page: number; rows: number; fetchSize: number }
  | { kind: 'endless'; page: number };

export type CursorFault =
  | { kind: 'walk'; format: string; fault: WalkFault }
  | { kind: 'not-closed'; cause: string }
  | { kind: 'open-contexts'; amount: number };

/** A fault of the server that the query at `span` brought to light. */
export type Inconsistency = (FormatFault | CursorFault) & { span: Span };
