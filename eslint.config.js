import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Data moves one way: a folder imports only from those before it. */
const FOLDERS = [
  'source',
  'diagnostics',
  'syntax',
  'api',
  'config',
  'extract',
  'plan',
  'server',
  'isolation',
  'compare',
  'crosscheck',
  'run',
  'report',
  'update',
];
const ENTRY_POINTS = ['pipeline.js', 'index.js', 'integrations', 'cli'];

// A selector's pattern cannot hold a slash, so it is spelt as an escape.
const SLASH = String.raw`\u002f`;

/** A part of a path that begins with an underscore, or an API's name where no JSON key is spelt the same. */
const API_PATH = String.raw`${SLASH}_[a-z]|(^|[^\w.])_(bulk|cat|cluster|count|mapping|msearch|refresh|reindex|search|sql|xpack)\b`;

const NO_API_PATHS = {
  selector: `:matches(Literal[value=/${API_PATH}/], Literal[regex.pattern=/${API_PATH}/], TemplateElement[value.raw=/${API_PATH}/])`,
  message: "Only src/api knows Elasticsearch's paths. Ask describe(request), or add a request builder there.",
};

function noImportsFrom(later) {
  const names = later.map((name) => (name.endsWith('.js') ? name.replace('.', '\\.') : name + SLASH));
  const source = `[source.value=/^(\\.\\.?${SLASH})+(${names.join('|')})/]`;
  return {
    selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)${source}`,
    message: 'This imports from a later folder.',
  };
}

function restrict(files, ...restrictions) {
  return { files: [files], rules: { 'no-restricted-syntax': ['error', ...restrictions] } };
}

export default defineConfig(
  { ignores: ['dist'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true, allowNullish: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      'no-nested-ternary': 'error',
    },
  },
  ...FOLDERS.map((folder, position) => {
    const imports = noImportsFrom([...FOLDERS.slice(position + 1), ...ENTRY_POINTS]);
    return restrict(`src/${folder}/**`, imports, ...(folder === 'api' ? [] : [NO_API_PATHS]));
  }),
  restrict('src/*.ts', noImportsFrom(['integrations', 'cli']), NO_API_PATHS),
  restrict('src/integrations/**', noImportsFrom(['cli']), NO_API_PATHS),
  restrict('src/cli/**', NO_API_PATHS),
);
