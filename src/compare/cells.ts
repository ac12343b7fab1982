import { parseJson } from '../syntax/json-parser.js';
import { JsonError } from '../syntax/json-scanner.js';
import { printJson, scalarOf, type Json } from '../syntax/json.js';
import { compareJson } from './json.js';
import { sameNumber } from './numbers.js';
import { pairRows } from './rows.js';

const TYPE_ALIASES: Record<string, string[]> = {
  integer: ['i', 'int', 'short', 'byte', 'counter_integer'],
  long: ['l', 'counter_long'],
  unsigned_long: ['ul'],
  double: ['d', 'float', 'half_float', 'scaled_float', 'counter_double'],
  keyword: ['k', 's', 'string'],
  text: ['txt'],
  boolean: ['bool'],
  date: ['dt', 'datetime'],
  version: ['v'],
  null: ['n'],
};

function canonicalType(type: string): string {
  return Object.entries(TYPE_ALIASES).find(([, aliases]) => aliases.includes(type))?.[0] ?? type;
}

/** Elastic's tables may call an integer column long. */
export function sameType(shown: string, actual: string): boolean {
  const [wanted, found] = [canonicalType(shown), canonicalType(actual)];
  return wanted === found || (wanted === 'long' && found === 'integer');
}

/** The ways to read a cell: as it stands, and without quotes or Markdown's escapes. */
export function readingsOf(text: string): string[] {
  const unescaped = text.replace(/\\([|*_`<>[\],])/g, '$1');
  const bare = [text, unescaped].map((one) => one.replace(/^(["`])(.*)\1$/s, '$2'));
  return [text, unescaped, ...bare, ...bare.map((one) => one.replace(/[\\"]"/g, '"'))].map((one) => one.trim());
}

/** With `isSet`, the values of a multi-value may come in any order. */
export function cellAgrees(text: string, actual: Json, type: string, isSet: boolean): boolean {
  if (actual.type !== 'array' && valueAgrees(text, actual, type)) return true;
  if (!/^\[.*\]$/s.test(text))
    return (
      actual.type === 'array' && actual.items.length === 1 && cellAgrees(text, actual.items[0] as Json, type, isSet)
    );
  const values = actual.type === 'array' ? actual.items : [actual];
  const inner = text.slice(1, -1);
  // A comma inside quotes or brackets may or may not part two values.
  return [inner.split(/(?<!\\),/), inner.match(/(?:"[^"]*"|\([^()]*\)|\\.|[^,])+/g) ?? []].some((parts) => {
    const agree = (part: number, value: number): boolean =>
      valueAgrees((parts[part] as string).trim(), values[value] as Json, type);
    if (parts.length !== values.length) return false;
    return isSet
      ? pairRows(parts.length, values.length, agree, undefined).unshown.length === 0
      : parts.every((_, index) => agree(index, index));
  });
}

function valueAgrees(text: string, actual: Json, type: string): boolean {
  if (actual.type === 'null') return /^`?null`?$/i.test(text);
  return readingsOf(text).some((reading) => {
    if (actual.type === 'number') return sameNumber(reading, actual.text, true);
    if (actual.type === 'boolean') return reading.toLowerCase() === String(actual.value);
    if (actual.type !== 'string') return objectAgrees(reading, actual);
    if (reading === actual.value.trim() || reading === actual.value.trim().replaceAll('\n', '\\n')) return true;
    if (type.startsWith('date'))
      return instantOf(reading) !== undefined && instantOf(reading) === instantOf(actual.value);
    if (type === 'ip') return addressOf(reading) === addressOf(actual.value);
    return /^(?:geo|cartesian)_/.test(type) && shapeAgrees(reading, actual.value);
  });
}

function objectAgrees(text: string, actual: Json): boolean {
  try {
    return compareJson(parseJson(text), actual, { stash: new Map(), isRounded: true, tokenKeys: [] }).length === 0;
  } catch (error) {
    if (error instanceof JsonError) return false;
    throw error;
  }
}

/** `Date` would lose nanoseconds. */
function instantOf(text: string): string | undefined {
  const [, day, time = 'T00:00:00', fraction = '', zone = 'Z'] =
    /^([+-]?\d{4,}-\d\d-\d\d)(T\d\d:\d\d(?::\d\d)?)?(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const ms = Date.parse(`${day}${time}${zone}`);
  return Number.isNaN(ms) ? undefined : `${ms} ${fraction.padEnd(9, '0')}`;
}

function addressOf(text: string): string {
  return text.includes(':') && URL.canParse(`http://[${text}]`) ? new URL(`http://[${text}]`).host : text;
}

function shapeAgrees(text: string, actual: string): boolean {
  const [shown = [], found = []] = [text, actual].map((shape) => shape.toUpperCase().match(/[\w.+-]+|\S/g) ?? []);
  return (
    shown.length === found.length &&
    shown.every((token, index) => token === found[index] || sameNumber(token, found[index] ?? '', true))
  );
}

/** Spells a value as result tables do, so that it reads back as itself. */
export function cellText(value: Json): string {
  const spell = (one: Json): string =>
    (one.type === 'null' ? 'null' : (scalarOf(one) ?? printJson(one))).replaceAll('|', '\\|').replaceAll('\n', '\\n');
  if (value.type === 'array') return `[${value.items.map((item) => spell(item).replaceAll(',', '\\,')).join(', ')}]`;
  return value.type === 'string' && /^(?:null|\s*|\/\/.*)$/i.test(value.value) ? `"${value.value}"` : spell(value);
}
