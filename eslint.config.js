import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Top to bottom. A folder may import only those after it. */
const layers = [
  'cli',
  'transfer',
  'server',
  'graphql',
  'live',
  'record',
  'access',
  'migrate',
  'write',
  'state',
  'query',
  'dynamo',
  'validation',
  'errors',
  'model',
  'embedded',
  'files',
];
const withoutIo = ['validation', 'errors', 'model'];

function forbiddenImports(layer) {
  const above = [...layers.slice(0, layers.indexOf(layer)), 'index\\.js'];
  return [
    { regex: `^(\\.\\./)+(${above.join('|')})(/|$)`, message: 'Imports point down the layers.' },
    layer !== 'dynamo' && { regex: '^@aws-sdk/', message: 'Only dynamo/ imports the AWS SDK.' },
    layer !== 'embedded' && {
      regex: '^(dynalite$|(\\.\\./)+embedded/)',
      allowTypeImports: true,
      message: 'Load the embedded store on demand, with import().',
    },
    withoutIo.includes(layer) && {
      regex: '^(node:(fs|net|https?|child_process)|(\\.\\./)+files/)',
      message: `${layer}/ does no I/O.`,
    },
  ].filter(Boolean);
}

export default defineConfig(
  globalIgnores(['**/dist', '**/.dynagraph', 'test/generated']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    // Scripts and tests run on Node, whose globals this rule does not know.
    rules: { 'no-undef': 'off', 'object-shorthand': ['error', 'properties'] },
  },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-syntax': [
        'error',
        { selector: 'ExportAllDeclaration', message: 'Name every export.' },
      ],
    },
  },
  layers.map((layer) => ({
    files: [`src/${layer}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: forbiddenImports(layer) }] },
  })),
);
