import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import type { Config } from '../config/schema.js';
import type { Job } from '../pipeline.js';
import { UsageError } from '../diagnostics/errors.js';
import { didYouMean } from '../diagnostics/wording.js';

export const COMMANDS = ['lint', 'list', 'server', 'merge', 'init', 'clean'] as const;

export interface Arguments {
  command: 'run' | 'help' | 'version' | (typeof COMMANDS)[number];
  operands: string[];
  flags: Config;
  configFile?: string;
  job: Pick<Job, 'changed' | 'shard' | 'seed' | 'update' | 'updateBaseline' | 'trySkipped'>;
  isWatching: boolean;
  isVerbose: boolean;
  /** Those that a rerun of one snippet needs too. None holds a secret. */
  rerunFlags: string[];
}

const FOR_RERUN = [
  'url',
  'cloud-id',
  'engine',
  'server',
  'image',
  'distribution',
  'setups',
  'username',
  'ca-cert',
  'timeout',
  'cross-check',
];
const CONFIG_VALUES = [...FOR_RERUN, 'password', 'api-key', 'baseline', 'idle-timeout'];
const CONFIG_SWITCHES = ['strict', 'allow-existing', 'insecure', 'bail'];
const VALUES = [...CONFIG_VALUES, 'config', 'reporter', 'shard', 'workers'];
/** These take a value only after `=`. */
const OPTIONAL_VALUES = ['changed', 'shuffle'];
const SWITCHES = [
  ...CONFIG_SWITCHES,
  ...OPTIONAL_VALUES,
  'update',
  'update-baseline',
  'watch',
  'no-cache',
  'try-skipped',
  'verbose',
  'help',
  'version',
];

export async function parseArguments(args: string[]): Promise<Arguments> {
  const { given, positionals } = tokenize(args);
  const value = (name: string): string | undefined => given.get(name)?.at(-1);
  const isOn = (name: string): true | undefined => given.has(name) || undefined;
  const named = COMMANDS.find((one) => one === positionals[0]);
  const keyOf = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const values = [
    ...CONFIG_VALUES.map((name) => [keyOf(name), value(name)]),
    ['reporter', given.get('reporter')],
    ['workers', value('workers') && Number(value('workers'))],
  ];
  const switches = [...CONFIG_SWITCHES.map((name) => [keyOf(name), isOn(name)]), ['cache', isOn('no-cache') && false]];
  const flags = Object.fromEntries([...values, ...switches].filter(([, one]) => one !== undefined)) as Config;
  if (values.some(([, one]) => one !== undefined)) {
    const flagOf = ([key]: PropertyKey[]): string =>
      `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    (await import('../config/validate.js')).validateConfig(flags, flagOf);
  }
  const clash = [
    ['url', 'engine'],
    ['url', 'image'],
    ['url', 'distribution'],
    ['image', 'distribution'],
    ['watch', 'shard'],
  ].find((pair) => pair.every(isOn));
  if (clash) throw new UsageError(`--${clash[0]} and --${clash[1]} cannot be used together.`);
  return {
    command: isOn('help') ? 'help' : isOn('version') ? 'version' : (named ?? 'run'),
    operands: positionals.slice(named ? 1 : 0),
    flags,
    configFile: value('config'),
    job: {
      ...{ update: isOn('update'), updateBaseline: isOn('update-baseline'), trySkipped: isOn('try-skipped') },
      ...{
        changed: isOn('changed') && (value('changed') || 'HEAD'),
        shard: shardOf(value('shard')),
        seed: isOn('shuffle') && seedOf(value('shuffle')),
      },
    },
    isWatching: given.has('watch'),
    isVerbose: given.has('verbose'),
    rerunFlags: [
      ...[...FOR_RERUN, 'config'].flatMap((name) =>
        given.has(name) ? [`--${name}`, value(name)?.replace(/\/\/.*@/, '//') ?? ''] : [],
      ),
      ...CONFIG_SWITCHES.filter((name) => name !== 'bail' && given.has(name)).map((name) => `--${name}`),
    ],
  };
}

function tokenize(args: string[]): { given: Map<string, string[]>; positionals: string[] } {
  const valued = Object.fromEntries(VALUES.map((name) => [name, { type: 'string' as const }]));
  const options = { ...valued, help: { type: 'boolean', short: 'h' } } as const;
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true, allowPositionals: true });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!VALUES.includes(name) && !SWITCHES.includes(name)) {
      throw new UsageError(
        `There is no option ${rawName}. ${
          didYouMean(
            rawName,
            [...VALUES, ...SWITCHES].map((known) => `--${known}`),
          ) ?? 'See doctest --help.'
        }`,
      );
    }
    if (VALUES.includes(name) && (!value || (!inlineValue && value.startsWith('--'))))
      throw new UsageError(`${rawName} needs a value.`);
    if (value !== undefined && SWITCHES.includes(name) && !OPTIONAL_VALUES.includes(name))
      throw new UsageError(`${rawName} takes no value.`);
    given.set(name, [...(given.get(name) ?? []), value ?? '']);
  }
  return { given, positionals };
}

function shardOf(text: string | undefined): Job['shard'] {
  if (text === undefined) return undefined;
  const [index = 0, total = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > total) throw new UsageError('--shard takes I/N, with I from 1 to N, as in --shard 2/4.');
  return { index, total };
}

function seedOf(text = ''): number {
  if (!/^\d{0,9}$/.test(text)) throw new UsageError('--shuffle takes a whole number as its seed, as in --shuffle=42.');
  return text === '' ? randomInt(1_000_000) : Number(text);
}
