import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Data moves one way: a folder imports only from those before it. */
const STAGES = [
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
const WAYS_IN = ['pipeline.js', 'index.js', 'integrations', 'cli'];

function importsNoneOf(files, later) {
  const names = later.map((name) => (name.endsWith('.js') ? name.replace('.', '\\.') : `${name}\\u002f`));
  const source = `[source.value=/^(\\.\\.?\\u002f)+(${names.join('|')})/]`;
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)${source}`;
  return {
    files,
    rules: { 'no-restricted-syntax': ['error', { selector, message: 'This imports from a later stage.' }] },
  };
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
    },
  },
  ...STAGES.map((stage, index) => importsNoneOf([`src/${stage}/**`], [...STAGES.slice(index + 1), ...WAYS_IN])),
  importsNoneOf(['src/*.ts'], ['integrations', 'cli']),
  importsNoneOf(['src/integrations/**'], ['cli']),
);
