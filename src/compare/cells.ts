// Whether the text of a table's cell means a value of a query's result.
import { parseShownJson } from '../syntax/json-parser.js';
import { JsonError } from '../syntax/json-scanner.js';
import { isEllipsis, printJson, scalarOf, type Json } from '../syntax/json.js';
import { undecorated } from '../syntax/table.js';
import { jsonAgrees } from './json.js';
import { sameNumber } from './numbers.js';
import { pairRows } from './rows.js';

const TYPE_ALIASES: Record<string, string[]> = {
  integer: ['i', 'int', 'short', 'byte', 'counter_integer'],
  long: ['l', 'counter_long'],
  unsigned_long: ['ul'],
  double: ['d', 'f', 'float', 'half_float', 'scaled_float', 'counter_double'],
  keyword: ['k', 's', 'string'],
  text: ['txt'],
  boolean: ['b', 'bool'],
  date: ['dt', 'ts', 'datetime'],
  version: ['v'],
  null: ['n'],
};
const OTHER_TYPES = /^(?:ip|date_nanos|dense_vector|unsupported|(?:geo|cartesian)_\w+)$/;
/** Markdown lets a backslash escape any ASCII punctuation. */
const MARKDOWN_ESCAPE = /\\([!-/:-@[-`{-~])/g;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'", nbsp: ' ', vert: '|' };
const GROUPED_DIGITS = /^-?\d{1,3}(?:,\d{3})+(?:\.\d+)?$/;

function canonicalType(type: string): string {
  return Object.entries(TYPE_ALIASES).find(([, aliases]) => aliases.includes(type))?.[0] ?? type;
}

export function isTypeName(word: string): boolean {
  return Object.hasOwn(TYPE_ALIASES, canonicalType(word)) || OTHER_TYPES.test(word);
}

/** Elastic's tables may call an integer column long. */
export function sameType(shown: string, actual: string): boolean {
  const shownType = canonicalType(shown);
  const actualType = canonicalType(actual);
  return shownType === actualType || (shownType === 'long' && actualType === 'integer');
}

/** The ways to read a cell: as it stands, and without its markup, its escapes or its quotes. */
export function readingsOf(text: string): string[] {
  if (!/[\\"`*_<&[]/.test(text)) return [text.trim()];
  const spellings = [text, undecorated(text)].flatMap((one) => [
    one,
    one.replace(/\\([|*_`<>[\],])/g, '$1'),
    rendered(one),
  ]);
  const unquoted = spellings.map((one) => one.replace(/^(["`])(.*)\1$/s, '$2'));
  const withPlainQuotes = unquoted.map((one) => one.replace(/[\\"]"/g, '"'));
  return [...new Set([...spellings, ...unquoted, ...withPlainQuotes].map((one) => one.trim()))];
}

/** The text that a reader sees for a piece of Markdown. */
function rendered(text: string): string {
  return text
    .replace(/<br\s*\/?>/g, '\n')
    .replace(/&(?:#(\d{1,5})|(\w+));/g, (entity, code: string | undefined, name: string) => {
      if (code !== undefined) return String.fromCodePoint(Number(code));
      return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] as string) : entity;
    })
    .replace(MARKDOWN_ESCAPE, '$1');
}

/** With `isSet`, the values of a multi-value may come in any order. */
export function cellAgrees(text: string, actual: Json, type: string, isSet: boolean): boolean {
  if (isEllipsis(text) || valueAgrees(text, actual, type)) return true;
  const values = actual.type === 'array' ? actual.items : [actual];
  const list = /^\\?\[(.*?)\\?\]$/s.exec(undecorated(text))?.[1];
  if (list === undefined)
    return actual.type === 'array' && values.length === 1 && listAgrees([text], values, type, isSet);
  // A comma inside quotes or parentheses may or may not separate two values, so both readings are tried.
  const atEveryComma = list.split(/(?<!\\),/);
  const atOuterCommas = list.match(/(?:"[^"]*"|\([^()]*\)|\\.|[^,])+/g) ?? [];
  return listAgrees(atEveryComma, values, type, isSet) || listAgrees(atOuterCommas, values, type, isSet);
}

function listAgrees(parts: readonly string[], values: readonly Json[], type: string, isSet: boolean): boolean {
  if (parts.length !== values.length) return false;
  const agree = (part: number, value: number): boolean =>
    valueAgrees((parts[part] as string).trim(), values[value] as Json, type);
  if (isSet) return pairRows(parts.length, values.length, agree, undefined).unshown.length === 0;
  return parts.every((_, index) => agree(index, index));
}

function valueAgrees(text: string, actual: Json, type: string): boolean {
  if (actual.type === 'null') return undecorated(text).toLowerCase() === 'null';
  return readingsOf(text).some((reading) => {
    switch (actual.type) {
      case 'number':
        return sameNumber(GROUPED_DIGITS.test(reading) ? reading.replaceAll(',', '') : reading, actual.text, true);
      case 'boolean':
        return reading.toLowerCase() === String(actual.value);
      case 'string':
        return stringAgrees(reading, actual.value, type);
      default:
        return structureAgrees(reading, actual);
    }
  });
}

function stringAgrees(text: string, actual: string, type: string): boolean {
  if (text === actual.trim() || text === actual.trim().replaceAll('\n', '\\n')) return true;
  const normalize = normalizerFor(type);
  if (normalize) return normalize(text) !== undefined && normalize(text) === normalize(actual);
  if (/^(?:geo|cartesian)_|^shape$/.test(type)) return shapeAgrees(text, actual);
  // Some columns hold JSON as a string, whose spacing and order of keys do not count.
  const inner = actual.startsWith('{') ? jsonIn(actual) : undefined;
  return inner !== undefined && structureAgrees(text, inner);
}

/** For a type whose values have several spellings, a function that gives the same text for all of them. */
function normalizerFor(type: string): ((text: string) => string | undefined) | undefined {
  if (type.startsWith('date')) return instantOf;
  if (type.startsWith('interval')) return intervalOf;
  return type === 'ip' ? addressOf : undefined;
}

function structureAgrees(text: string, actual: Json): boolean {
  const shown = /^[{[]/.test(text) ? jsonIn(text) : undefined;
  return shown !== undefined && jsonAgrees(shown, actual, new Map(), true);
}

function jsonIn(text: string): Json | undefined {
  try {
    return parseShownJson(text, 'literal');
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
}

/** The fraction of a second is kept as text, since `Date` would lose nanoseconds. */
function instantOf(text: string): string | undefined {
  const [, day, time = '00:00:00', fraction = '', zone = 'Z'] =
    /^([+-]?\d{4,}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?))?(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const ms = Date.parse(`${day}T${time}${zone}`);
  return Number.isNaN(ms) ? undefined : `${ms} ${fraction.padEnd(9, '0')}`;
}

/** SQL's command line prints intervals as `+1-2` and `+17 22:00:00`, and the REST API as `P1Y2M` and `PT430H`. */
function intervalOf(text: string): string | undefined {
  const yearsToMonths = /^([+-])(\d+)-(\d+)$/.exec(text) ?? /^P()(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:0D)?$/.exec(text);
  if (yearsToMonths) return `${totalOf(yearsToMonths, [12, 1])} months`;
  const daysToSeconds =
    /^([+-])(\d+) (\d\d):(\d\d):([\d.]+)$/.exec(text) ??
    /^P()(?:(-?\d+)D)?T(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?[\d.]+)S)?$/.exec(text);
  return daysToSeconds ? `${totalOf(daysToSeconds, [86_400_000, 3_600_000, 60_000, 1000])} ms` : undefined;
}

function totalOf([, sign, ...amounts]: RegExpExecArray, units: readonly number[]): number {
  const total = units.reduce((sum, unit, index) => sum + unit * Number(amounts[index] ?? 0), 0);
  return Math.round(sign === '-' ? -total : total);
}

function addressOf(text: string): string {
  const url = `http://[${text}]`;
  return text.includes(':') && URL.canParse(url) ? new URL(url).host : text;
}

function shapeAgrees(text: string, actual: string): boolean {
  const tokensOf = (shape: string): string[] => shape.toUpperCase().match(/[\w.+-]+|\S/g) ?? [];
  const shown = tokensOf(text);
  const found = tokensOf(actual);
  return (
    shown.length === found.length &&
    shown.every((token, index) => token === found[index] || sameNumber(token, found[index] ?? '', true))
  );
}

/** Spells a value as result tables do, so that it reads back as the same value. */
export function cellText(value: Json): string {
  if (value.type === 'array' && value.items.every((item) => item.type !== 'object'))
    return `[${value.items.map((item) => escapedText(item).replaceAll(',', '\\,')).join(', ')}]`;
  const wouldBeMisread = value.type === 'string' && /^(?:null|\s*|\/\/.*|\.{3,}|…)$/i.test(value.value);
  return wouldBeMisread ? `"${escapedText(value)}"` : escapedText(value);
}

function escapedText(value: Json): string {
  return (scalarOf(value) ?? printJson(value)).replaceAll('|', '\\|').replaceAll('\n', '\\n');
}
