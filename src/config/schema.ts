import * as z from 'zod';
import { DURATION } from '../syntax/duration.js';
import { compileJavaRegex } from '../syntax/java-regex.js';
import { parseSubstitution } from '../syntax/substitution.js';
import { isConfigurable, RULES, type Rule } from '../diagnostics/rules.js';
import { ENGINES, LANGUAGES, REPORTERS } from './choices.js';

function compiles(compile: (text: string) => unknown): z.ZodString {
  return z.string().superRefine((text, context) => {
    try {
      compile(text);
    } catch (error) {
      context.addIssue({ code: 'custom', message: `This pattern cannot be used: ${(error as Error).message}` });
    }
  });
}

const VERSION = String.raw`\d+\.\d+\.\d+(-\w+)?`;

const text = z.string().min(1);
const duration = z.string().regex(DURATION, 'Expected a time such as "30s" or "5m"');
const scalar = z.union([z.string(), z.number(), z.boolean()]);
const reporter = z
  .string()
  .regex(
    new RegExp(`^(${REPORTERS.join('|')})(=.+)?$`),
    `Expected NAME or NAME=FILE, with one of ${REPORTERS.join(', ')}`,
  );
const configurableRules = (Object.keys(RULES) as Rule[]).filter(isConfigurable);

/** The keys that `overrides` can set for a part of the tree. */
const pageKeys = z
  .strictObject({
    server: z
      .string()
      .regex(new RegExp(`^${VERSION}(, *${VERSION})*$`), 'Expected a version such as "8.19.21", or several with commas')
      .describe('The version to start, or several with commas between them.'),
    engine: z.enum(ENGINES).describe('How to start the server.'),
    image: text.describe('The Docker image to start.'),
    distribution: text.describe('An Elasticsearch archive or folder to start, or "official" to fetch one.'),
    settings: z.record(z.string(), z.union([scalar, z.array(scalar)])).describe('Node settings for our own servers.'),
    javaOptions: z.array(text).describe('JVM options for our own servers.'),
    configDir: text.describe("A folder that is copied into our own servers' config folder."),
    security: z.boolean().describe('Start our own servers with security on, and sign in as a superuser.'),
    inference: z.enum(['server', 'stand-in']).describe('Who answers inference calls.'),
    url: text.describe('A running cluster to use instead.'),
    cloudId: text.describe('An Elastic Cloud deployment to use instead.'),
    username: text.describe('The user for basic authentication.'),
    password: text.describe("That user's password."),
    apiKey: text.describe('An API key, encoded or as id:key.'),
    caCert: text.describe('A PEM file with the certificate authority to trust.'),
    insecure: z.boolean().describe("Do not verify the cluster's certificate."),
    allowExisting: z.boolean().describe('Run on a cluster that holds data, and refuse requests that could change it.'),
    setups: text.describe('The folder of named setups.'),
    languages: z.array(z.enum(LANGUAGES)).describe('Which spellings of a request run besides console and esql.'),
    continues: text.describe('A page whose state these pages go on from.'),
    mode: z.enum(['auto', 'tutorial', 'isolated']).describe('Whether the snippets of a page share one state.'),
    substitutions: z.array(compiles(parseSubstitution)).describe('s/a/b/, applied to every block before its own.'),
    attributes: z.record(z.string(), z.string()).describe('Values for AsciiDoc {name} and Markdown {{name}}.'),
    allowedWarnings: z
      .array(compiles(compileJavaRegex))
      .describe('Patterns of Warning headers that need no annotation.'),
    tripleQuotes: z.enum(['literal', 'escaped']).describe('Whether a backslash in triple quotes starts an escape.'),
    crossCheck: z
      .enum(['off', 'standard', 'full'])
      .or(z.boolean())
      .describe('Which formats a query is asked again in.'),
    maxPages: z.int().min(1).describe('How many pages of a cursor are walked.'),
    timeout: duration.describe('How long one request may take.'),
    rules: z
      .partialRecord(z.enum(configurableRules), z.enum(['error', 'warning', 'off']))
      .describe('Severities by rule.'),
    strict: z.boolean().describe('Treat warnings as errors.'),
  })
  .partial();

export const configSchema = pageKeys.extend(
  z
    .object({
      $schema: z.string(),
      exclude: z.array(text).describe('Globs of pages to leave out when a folder is walked.'),
      reporter: z.union([reporter, z.array(reporter)]).describe('NAME or NAME=FILE.'),
      bail: z.boolean().describe('Stop at the first failure.'),
      workers: z
        .int()
        .min(1)
        .describe('How many servers run at once. By default, a long run takes as many as fit the machine.'),
      cache: z.boolean().describe('Whether passes are remembered.'),
      baseline: text.describe('A file of known failures, which do not fail the run.'),
      idleTimeout: duration.describe('How long a warm server waits for the next run.'),
      overrides: z
        .array(pageKeys.extend({ files: z.array(text).min(1) }))
        .describe('Other values for parts of the tree.'),
    })
    .partial().shape,
);

/** The content of `doctest.config.json`, or the default export of `doctest.config.mjs`. */
export type Config = z.infer<typeof configSchema>;
