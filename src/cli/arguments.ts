import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import type { Config } from '../config/schema.js';
import { UsageError } from '../diagnostics/errors.js';
import { didYouMean } from '../diagnostics/wording.js';
import type { Job } from '../pipeline.js';
import { FLAG_NAMES, FLAGS, type Flag, type FlagName } from './flags.js';

const COMMANDS = ['lint', 'list', 'server', 'merge', 'init', 'import', 'clean', 'lsp'] as const;

export interface Arguments {
  command: 'run' | 'help' | 'version' | (typeof COMMANDS)[number];
  operands: string[];
  /** The config keys that flags have set. */
  flags: Config;
  configFile?: string;
  job: Pick<Job, 'changed' | 'shard' | 'seed' | 'update' | 'dryRun' | 'updateBaseline' | 'trySkipped'>;
  isWatching: boolean;
  isVerbose: boolean;
  isForced: boolean;
  /** The flags that a rerun of one snippet needs too. None holds a secret. */
  rerunFlags: string[];
}

/** Each flag on the command line, with its values in order. That of a switch is empty. */
type GivenFlags = Map<FlagName, string[]>;

const CONFLICTS: [FlagName, FlagName][] = [
  ['url', 'engine'],
  ['url', 'image'],
  ['url', 'distribution'],
  ['image', 'distribution'],
  ['watch', 'shard'],
];

export async function parseArguments(args: string[]): Promise<Arguments> {
  const { given, positionals } = tokenize(args);
  const flags = await configFrom(given);
  rejectConflicts(given);
  const valueOf = (name: FlagName): string | undefined => given.get(name)?.at(-1);
  const named = COMMANDS.find((command) => command === positionals[0]);
  const askedFor = (['help', 'version'] as const).find((name) => given.has(name));
  return {
    command: askedFor ?? named ?? 'run',
    operands: positionals.slice(named ? 1 : 0),
    flags,
    configFile: valueOf('config'),
    job: {
      update: given.has('update'),
      dryRun: given.has('dry-run'),
      updateBaseline: given.has('update-baseline'),
      trySkipped: given.has('try-skipped'),
      changed: valueOf('changed') === '' ? 'HEAD' : valueOf('changed'),
      shard: shardOf(valueOf('shard')),
      seed: seedOf(valueOf('shuffle')),
    },
    isWatching: given.has('watch'),
    isVerbose: given.has('verbose'),
    isForced: given.has('force'),
    rerunFlags: rerunFlagsOf(given),
  };
}

function needsValue({ value, isValueOptional }: Flag): boolean {
  return value !== undefined && !isValueOptional;
}

/** Node's strict mode would reject a flag whose value is optional, so the checks are made here. */
function tokenize(args: string[]): { given: GivenFlags; positionals: string[] } {
  const withValues = FLAG_NAMES.filter((name) => needsValue(FLAGS[name]));
  const options = {
    ...Object.fromEntries(withValues.map((name) => [name, { type: 'string' as const }])),
    help: { type: 'boolean', short: 'h' },
  } as const;
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true, allowPositionals: true });
  const given: GivenFlags = new Map();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { rawName, value, inlineValue } = token;
    const name = FLAG_NAMES.find((known) => known === token.name);
    if (name === undefined) {
      const spellings = FLAG_NAMES.map((known) => `--${known}`);
      throw new UsageError(`There is no option ${rawName}. ${didYouMean(rawName, spellings) ?? 'See doctest --help.'}`);
    }
    const isNextFlag = !inlineValue && value?.startsWith('--');
    if (needsValue(FLAGS[name]) && (!value || isNextFlag)) throw new UsageError(`${rawName} needs a value.`);
    if (FLAGS[name].value === undefined && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    given.set(name, [...(given.get(name) ?? []), value ?? '']);
  }
  return { given, positionals };
}

async function configFrom(given: GivenFlags): Promise<Config> {
  const config: Record<string, unknown> = {};
  for (const [name, values] of given) {
    const { key, value, convert } = FLAGS[name];
    if (key === undefined) continue;
    if (convert) config[key] = convert(values);
    else config[key] = value === undefined ? true : values.at(-1);
  }
  // A switch cannot be wrong, and the schema takes a while to load.
  if (Object.values(config).every((value) => typeof value === 'boolean')) return config;
  const { validateConfig } = await import('../config/validate.js');
  return validateConfig(config, ([key]) => `--${FLAG_NAMES.find((name) => FLAGS[name].key === key)}`);
}

function rejectConflicts(given: GivenFlags): void {
  const conflict = CONFLICTS.find((pair) => pair.every((name) => given.has(name)));
  if (conflict) throw new UsageError(`--${conflict[0]} and --${conflict[1]} cannot be used together.`);
  if (given.has('dry-run') && !given.has('update')) throw new UsageError('--dry-run goes with --update.');
  if (given.has('dry-run') && given.has('update-baseline'))
    throw new UsageError('--dry-run writes nothing, so it cannot be used with --update-baseline.');
}

function rerunFlagsOf(given: GivenFlags): string[] {
  return [...given].flatMap(([name, values]) => {
    const { isForRerun, value, convert } = FLAGS[name];
    if (!isForRerun) return [];
    if (value === undefined) return [`--${name}`];
    const inEffect = convert ? values : values.slice(-1);
    return inEffect.flatMap((text) => [`--${name}`, withoutCredentials(text)]);
  });
}

function withoutCredentials(url: string): string {
  return url.replace(/\/\/.*@/, '//');
}

function shardOf(text: string | undefined): Job['shard'] {
  if (text === undefined) return undefined;
  const [index = 0, total = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > total) throw new UsageError('--shard takes I/N, with I from 1 to N, as in --shard 2/4.');
  return { index, total };
}

function seedOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{0,9}$/.test(text)) throw new UsageError('--shuffle takes a whole number as its seed, as in --shuffle=42.');
  return text === '' ? randomInt(1_000_000) : Number(text);
}
