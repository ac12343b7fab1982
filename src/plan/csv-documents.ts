import type { NewDocument } from '../api/setup-requests.js';
import { Problem } from '../diagnostics/diagnostic.js';
import { count, shorten } from '../diagnostics/wording.js';
import type { Excerpt } from '../source/excerpt.js';
import { CsvReader, type CsvCell, type CsvRow, type CsvValue } from '../syntax/csv.js';
import { parseJson } from '../syntax/json-parser.js';
import { JsonError } from '../syntax/json-scanner.js';
import { fromPlain, get, jsonString, scalarOf, withMembers, type Json, type Placed } from '../syntax/json.js';

interface Column {
  name: string;
  /** The place among a row's cells. */
  position: number;
  /** From the header, the mapping file or the cells, in that order. Text with no declared type has none. */
  type?: string;
  /** The column of which this one is a multi-field, as `height.float` is of `height`. It is not sent. */
  parent?: string;
}

/** The names that ES|QL and its data sets use for field types. */
const TYPE_ALIASES = new Map(
  Object.entries({
    b: 'boolean',
    bool: 'boolean',
    d: 'double',
    datetime: 'date',
    dt: 'date',
    f: 'float',
    i: 'integer',
    int: 'integer',
    json: 'flattened',
    k: 'keyword',
    l: 'long',
    s: 'keyword',
    string: 'keyword',
    ul: 'unsigned_long',
    counter_double: 'double',
    counter_integer: 'integer',
    counter_long: 'long',
  }),
);
const WHOLE_TYPES = ['byte', 'short', 'integer', 'long', 'unsigned_long'];
const DECIMAL_TYPES = ['double', 'float', 'half_float', 'scaled_float'];
const STRING_TYPE = /^(?:(?:\w+_)?(?:text|keyword)|wildcard|version|ip|binary|search_as_you_type)$/;

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const NUMBER = /^([+-]?)0*(\d*?)(?:\.(\d*))?(e[+-]?\d+)?$/i;
/** A number with a decimal comma or with its thousands set apart, which could be read in two ways. */
const LOCAL_NUMBER = /^-?(?:\d+,\d+|\d{1,3}(?:[,' \u00a0\u202f]\d{3})+(?:[.,]\d+)?|\d{1,3}(?:\.\d{3})+,\d+)$/;
/** What spreadsheets and data frames write where a number is missing. */
const NO_NUMBER = /^(?:n\/?a|nan|null|none|-?inf(?:inity)?|-|#[A-Z/0]+[!?]?)$/i;
const BOOLEAN = /^(?:true|false)$/i;
/** What Elasticsearch takes for a date unless the mapping gives a format: ISO 8601, or milliseconds. */
const DEFAULT_DATE = /^(?:[+-]?\d{4,}-\d\d(?:-\d\d(?:T[\d:.,+Z-]*)?)?|-?\d+(?:\.\d+)?)$/;
/** A spreadsheet's count of days, which Elasticsearch would read as a year or as milliseconds. */
const DAY_NUMBER = /^[1-6]\d{4}(?:\.\d+)?$/;

/**
 * Reads a CSV file as documents. `given` is the mapping in the file beside it. Without one, the columns give the
 * mapping. Throws a `Problem` at the first fault.
 */
export function readCsvDocuments(text: Excerpt, given: Json | undefined): { mappings: Json; documents: NewDocument[] } {
  const reader = new CsvReader(text);
  const header = reader.nextRow(false);
  if (!header) throw new Problem('bad-setup', text.span(0, 0), 'This file has no header');
  const declared = columnsOf(header, text);
  const isExtended = given !== undefined || declared.some(({ type }) => type !== undefined);
  const rows: CsvRow[] = [];
  for (let row = reader.nextRow(isExtended); row; row = reader.nextRow(isExtended)) {
    requireShapeOfHeader(row, header, text);
    rows.push(row);
  }
  if (rows.length === 0 && !isExtended) throw fault(text, header, 'No row follows this header, and it gives no types');
  const columns = declared.map((column) => ({
    ...column,
    type: column.type ?? mappedType(given, column.name) ?? inferredType(column, rows, text),
    parent: declared.find(({ name }) => column.name.startsWith(`${name}.`))?.name,
  }));
  const cells = new CellReader(text, given === undefined);
  return { mappings: given ?? mappingsOf(columns), documents: rows.map((row) => cells.documentOf(row, columns)) };
}

/** A header cell is `name` or `name:type`. One that is empty, as spreadsheets leave them, makes no column. */
function columnsOf(header: CsvRow, text: Excerpt): Column[] {
  const columns: Column[] = [];
  for (const [position, cell] of header.cells.entries()) {
    const spelled = cell.values[0]?.text.trim() ?? '';
    if (spelled === '') continue;
    const [, name = spelled, type] = /^(.*\S)\s*:\s*(\w+)$/.exec(spelled) ?? [];
    if (columns.some((column) => column.name === name)) throw fault(text, cell, `Two columns are named "${name}"`);
    const lowerCase = type?.toLowerCase();
    columns.push({ name, position, type: TYPE_ALIASES.get(lowerCase ?? '') ?? lowerCase });
  }
  return columns;
}

function requireShapeOfHeader(row: CsvRow, header: CsvRow, text: Excerpt): void {
  const headerLine = text.span(header.start, header.end).line;
  const textAt = ({ cells }: CsvRow, position: number): string => cells[position]?.values[0]?.text ?? '';
  const named = header.cells.findLastIndex((_, position) => textAt(header, position) !== '') + 1;
  const unnamed = row.cells.find((_, position) => textAt(row, position) !== '' && textAt(header, position) === '');
  if (row.cells.length < named || (unnamed && row.cells.length > header.cells.length)) {
    const message = `This row has ${count(row.cells.length, 'cell')}, but the header in line ${headerLine} has ${named}`;
    throw fault(text, row, message, 'The first row must name the columns. A value with a comma goes in double quotes.');
  }
  if (unnamed) throw fault(text, unnamed, `The header in line ${headerLine} gives this cell's column no name`);
  if (named > 1 && header.cells.every((_, position) => textAt(row, position) === textAt(header, position))) {
    throw fault(text, row, 'This row repeats the header');
  }
}

function mappedType(mappings: Json | undefined, name: string): string | undefined {
  const nested = name.split('.').flatMap((part) => ['properties', part]);
  return scalarOf(get(mappings, 'properties', name, 'type') ?? get(mappings, ...nested, 'type'));
}

/** Dynamic mapping looks only at the first document, and would cut a later 1.5 to 1 if that held a whole number. */
function inferredType({ name, position }: Column, rows: readonly CsvRow[], excerpt: Excerpt): string | undefined {
  const values = rows.flatMap(({ cells }) => cells[position]?.values ?? []).filter(({ text }) => text !== '');
  if (values.length === 0 || name === '_id') return undefined;
  if (values.every(({ text }) => BOOLEAN.test(text))) return 'boolean';
  const others = values.filter(({ text }) => !JSON_NUMBER.test(text));
  const [other] = others;
  if (!other) return values.every(({ text }) => /^-?\d{1,18}$/.test(text)) ? 'long' : 'double';
  const hasNumbers = others.length < values.length;
  if (!others.every(({ text }) => LOCAL_NUMBER.test(text) || (hasNumbers && NO_NUMBER.test(text)))) return undefined;
  const hint = `Write a number as 1234.5, or leave the cell empty. If this is text, head the column "${name}:keyword".`;
  throw fault(excerpt, other, `"${other.text}" in the column "${name}" could be read in more than one way`, hint);
}

function mappingsOf(columns: readonly Column[]): Json {
  const typed = columns.filter(({ name, type }) => type !== undefined && name !== '_id');
  const fieldOf = ({ type }: Column): Json =>
    fromPlain(type === 'scaled_float' ? { type, scaling_factor: 100 } : { type });
  const properties = typed
    .filter(({ parent }) => parent === undefined)
    .map((column): [string, Json] => {
      const subfields = typed
        .filter(({ parent }) => parent === column.name)
        .map((subfield): [string, Json] => [subfield.name.slice(column.name.length + 1), fieldOf(subfield)]);
      const fields = subfields.length > 0 ? withMembers(undefined, Object.fromEntries(subfields)) : undefined;
      return [column.name, withMembers(fieldOf(column), { fields })];
    });
  return withMembers(undefined, { properties: withMembers(undefined, Object.fromEntries(properties)) });
}

/** Turns cells into JSON by the types of their columns. */
class CellReader {
  constructor(
    private readonly excerpt: Excerpt,
    /** A mapping file can give dates any format, so then only the server can judge them. */
    private readonly hasDefaultDates: boolean,
  ) {}

  documentOf(row: CsvRow, columns: readonly Column[]): NewDocument {
    const source: Json = { type: 'object', members: [], start: row.start, end: row.end };
    let id: string | undefined;
    for (const column of columns) {
      const cell = row.cells[column.position];
      if (!cell || column.parent !== undefined) continue;
      if (column.name === '_id') {
        id = cell.values[0]?.text;
        continue;
      }
      const value = this.cell(cell, column);
      if (value) source.members.push({ key: jsonString(column.name), value });
    }
    return { id, source };
  }

  private cell({ values, start, end }: CsvCell, column: Column): Json | undefined {
    const { type } = column;
    if (type === undefined || STRING_TYPE.test(type)) {
      const strings = values.map((value) => jsonString(value.text, value));
      return strings.length > 1 ? { type: 'array', items: strings, start, end } : strings[0];
    }
    const items = values
      .flatMap(valuesInQuotedList)
      .filter(({ text }) => text !== '')
      .map((value) => this.value(value, column.name, type));
    const isVector = type === 'dense_vector' && items[0]?.type === 'number';
    return items.length > 1 || isVector ? { type: 'array', items, start, end } : items[0];
  }

  private value(value: CsvValue, column: string, type: string): Json {
    const { start, end } = value;
    const text = value.text.trim();
    const wrong = (what: string, hint?: string): Problem =>
      fault(this.excerpt, value, `"${shorten(text, 60)}" in the column "${column}" is not ${what}`, hint);
    if (type === 'boolean') {
      if (!BOOLEAN.test(text)) throw wrong('true or false');
      return { type: 'boolean', value: text.toLowerCase() === 'true', start, end };
    }
    if (WHOLE_TYPES.includes(type) || DECIMAL_TYPES.includes(type)) {
      const number = asJsonNumber(text);
      if (number === undefined) throw wrong('a number', 'Write it as 1234.5, or leave the cell empty.');
      if (WHOLE_TYPES.includes(type) && !Number.isInteger(Number(number))) throw wrong('a whole number');
      return { type: 'number', text: number, start, end };
    }
    const needsDefaultDate = (type === 'date' || type === 'date_nanos') && this.hasDefaultDates;
    if (needsDefaultDate && (!DEFAULT_DATE.test(text) || DAY_NUMBER.test(text))) {
      throw wrong('a date', 'Write it as 2031-12-24 or 2031-12-24T18:00:00Z, or give its format in a mapping file.');
    }
    if (text.startsWith('{')) {
      try {
        return { ...parseJson(text), start, end };
      } catch (error) {
        throw error instanceof JsonError ? wrong(`JSON: ${error.message}`) : error;
      }
    }
    const [, gte, lt] = /^(.+?)\.\.(.+)$/.exec(text) ?? [];
    if (type.endsWith('_range') && gte !== undefined) return { ...fromPlain({ gte, lt }), start, end };
    return JSON_NUMBER.test(text) ? { type: 'number', text, start, end } : jsonString(text, value);
  }
}

/** A program that writes CSV puts a list in quotes, since it holds commas. */
function valuesInQuotedList(value: CsvValue): CsvValue[] {
  const content = /^\[([^[\]{}"]*)\]$/.exec(value.text)?.[1];
  return content === undefined ? [value] : content.split(',').map((text) => ({ ...value, text: text.trim() }));
}

/** Keeps every digit, and drops what JSON does not allow, as in `+007.` and `.5`. */
function asJsonNumber(text: string): string | undefined {
  const [, sign, whole, fraction, exponent = ''] = NUMBER.exec(text) ?? [];
  if (whole === undefined || !/^[+-]?\.?\d/.test(text)) return undefined;
  return `${sign === '-' ? '-' : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

function fault(text: Excerpt, place: Placed, message: string, hint?: string): Problem {
  return new Problem('bad-setup', text.span(place.start, place.end), message, { hint });
}
