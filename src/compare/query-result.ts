import { fromPlain, get, itemsOf, scalarOf, type Json } from '../syntax/json.js';

export interface Column {
  name: string;
  type: string;
}

/** The answer to an SQL or ES|QL query. */
export interface QueryResult {
  columns: Column[];
  rows: Json[][];
}

/** ES|QL calls the list `values`, and SQL calls it `rows` unless it is columnar. */
export function rowsNodeOf(answer: Json | undefined): Json | undefined {
  return get(answer, 'rows') ?? get(answer, 'values');
}

/** A later page of a cursor has no columns. */
export function queryResultOf(answer: Json | undefined, isColumnar: boolean): QueryResult | undefined {
  const node = rowsNodeOf(answer);
  if (node?.type !== 'array') return undefined;
  const field = (column: Json, name: string): string => scalarOf(get(column, name)) ?? '';
  const columns = itemsOf(get(answer, 'columns')).map((column) => ({
    name: field(column, 'name'),
    type: field(column, 'type'),
  }));
  const lists = node.items.map(itemsOf);
  if (!isColumnar) return { columns, rows: lists };
  const length = Math.max(0, ...lists.map((list) => list.length));
  return { columns, rows: Array.from({ length }, (_, row) => lists.map((list) => list[row] ?? fromPlain(undefined))) };
}
