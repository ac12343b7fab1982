import { ENGINES, LANGUAGES, REPORTERS } from '../config/choices.js';
import type { Config } from '../config/schema.js';

export const FLAG_GROUPS = ['Server', 'Cluster', 'Choose', 'Judge', 'Report'] as const;

export interface Flag {
  /** Its row in the help. One with no group is shown with its command instead. */
  group?: (typeof FLAG_GROUPS)[number];
  help: string;
  /** What the help calls its value. A flag with none is a switch. */
  value?: string;
  /** Its value may be left out, and so must follow an `=`. */
  isValueOptional?: boolean;
  /** The config key that it sets. */
  key?: keyof Config;
  /** Makes that key's value from each value given. By default, a switch gives true and any other flag its last value. */
  convert?: (values: string[]) => unknown;
  /** The command that reruns one snippet repeats it. A flag that holds a secret must not be repeated. */
  isForRerun?: boolean;
}

const ALL_FLAGS = {
  server: {
    group: 'Server',
    help: 'The version to start. With several, the pages run on each.',
    value: 'VERSION[,VERSION]',
    key: 'server',
    isForRerun: true,
  },
  engine: { group: 'Server', help: 'How to start it.', value: ENGINES.join('|'), key: 'engine', isForRerun: true },
  image: { group: 'Server', help: 'The Docker image to start.', value: 'NAME', key: 'image', isForRerun: true },
  distribution: {
    group: 'Server',
    help: 'An archive or folder to start. "official" fetches Elastic\'s archive.',
    value: 'PATH|official',
    key: 'distribution',
    isForRerun: true,
  },
  security: { group: 'Server', help: 'Turns security on, and signs in.', key: 'security', isForRerun: true },
  inference: {
    group: 'Server',
    help: 'Answers inference calls from a small local service.',
    value: 'stand-in',
    key: 'inference',
    isForRerun: true,
  },
  workers: {
    group: 'Server',
    help: 'How many servers run at once.',
    value: 'N',
    key: 'workers',
    convert: (values) => Number(values.at(-1)),
  },
  timeout: { group: 'Server', help: 'How long one request may take.', value: '60s', key: 'timeout', isForRerun: true },
  'idle-timeout': {
    group: 'Server',
    help: 'How long a warm server waits for a run.',
    value: '30m',
    key: 'idleTimeout',
  },

  url: { group: 'Cluster', help: 'A running cluster to use instead.', value: 'URL', key: 'url', isForRerun: true },
  'cloud-id': {
    group: 'Cluster',
    help: 'An Elastic Cloud deployment to use instead.',
    value: 'ID',
    key: 'cloudId',
    isForRerun: true,
  },
  'allow-existing': {
    group: 'Cluster',
    help: 'Runs although it holds data, and refuses what could change that.',
    key: 'allowExisting',
    isForRerun: true,
  },
  username: { group: 'Cluster', help: 'The user to sign in as.', value: 'NAME', key: 'username', isForRerun: true },
  password: { group: 'Cluster', help: "That user's password.", value: 'TEXT', key: 'password' },
  'api-key': { group: 'Cluster', help: 'An API key, encoded or as id:key.', value: 'KEY', key: 'apiKey' },
  'ca-cert': {
    group: 'Cluster',
    help: 'The certificate authority to trust.',
    value: 'FILE',
    key: 'caCert',
    isForRerun: true,
  },
  insecure: { group: 'Cluster', help: 'Does not verify its certificate.', key: 'insecure', isForRerun: true },

  changed: { group: 'Choose', help: 'Runs what differs from HEAD or REF.', value: 'REF', isValueOptional: true },
  shard: { group: 'Choose', help: 'Runs one of N even parts.', value: 'I/N' },
  shuffle: { group: 'Choose', help: 'Runs scenarios in a random order.', value: 'SEED', isValueOptional: true },
  'try-skipped': { group: 'Choose', help: 'Also tries skipped snippets, and names those that pass.' },
  watch: { group: 'Choose', help: 'Reruns what each save touches.' },
  bail: { group: 'Choose', help: 'Stops after the first scenario that fails.', key: 'bail' },
  'no-cache': { group: 'Choose', help: 'Runs everything, and remembers nothing.', key: 'cache', convert: () => false },
  config: { group: 'Choose', help: 'The config file to use.', value: 'FILE', isForRerun: true },
  setups: { group: 'Choose', help: 'The folder of named setups.', value: 'DIR', key: 'setups', isForRerun: true },
  languages: {
    group: 'Choose',
    help: 'Which further spellings of a request run.',
    value: LANGUAGES.join(','),
    key: 'languages',
    convert: (values) => values.flatMap((list) => list.split(',')),
    isForRerun: true,
  },

  strict: { group: 'Judge', help: 'Treats warnings as errors.', key: 'strict', isForRerun: true },
  'cross-check': {
    group: 'Judge',
    help: 'Which formats a query is asked again in.',
    value: 'off|standard|full',
    key: 'crossCheck',
    isForRerun: true,
  },
  update: { group: 'Judge', help: 'Rewrites stale responses.' },
  'dry-run': { group: 'Judge', help: 'With --update, prints the diff and writes nothing.' },
  baseline: { group: 'Judge', help: 'Known failures, which do not fail the run.', value: 'FILE', key: 'baseline' },
  'update-baseline': { group: 'Judge', help: "Writes this run's failures into the baseline." },

  reporter: {
    group: 'Report',
    help: 'A report to print or write. Give it as often as you like.',
    value: `${REPORTERS.join('|')}[=FILE]`,
    key: 'reporter',
    convert: (values) => values,
  },
  verbose: { group: 'Report', help: 'Lists every snippet and every warning.' },

  force: { help: 'Makes `import` overwrite setups that differ.' },
  stdio: { help: 'Makes the language server talk over standard input and output.' },
  help: { help: 'Prints the commands and flags.' },
  version: { help: 'Prints the version of doctest.' },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof ALL_FLAGS;

/** Parsing, the help and the command for a rerun all come from this table. */
export const FLAGS: Record<FlagName, Flag> = ALL_FLAGS;

export const FLAG_NAMES = Object.keys(FLAGS) as FlagName[];
