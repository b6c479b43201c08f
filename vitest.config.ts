import { fileURLToPath } from 'node:url';
import {
  configDefaults,
  defineConfig,
  type TestUserConfig,
  type ViteUserConfig,
} from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** Folders that need more than Node. Each runs alone, as `vitest run --mode FOLDER`. */
const separate = ['package', 'browser', 'redis', 'stack'];
/** Folders whose tests use no engine, and so have no need of a second run on DynamoDB Local. */
const engineless = ['model', 'errors', 'validation', 'files'];
/** Tests that replace a module, need one as it is when it loads, or leave a timer behind. */
const isolated = [
  'test/dynamo/long-time-limit.test.ts',
  'test/live/loading.test.ts',
  'test/migrate/check.test.ts',
  'test/migrate/walk.test.ts',
  'test/record/new-id.test.ts',
  'test/server/loading.test.ts',
];

export default defineConfig(({ mode }) => {
  const engine =
    mode === 'dynamodb-local' ? 'local' : (process.env.DYNAGRAPH_TEST_ENGINE ?? 'embedded');
  const project = (name: string, test: TestUserConfig): ViteUserConfig => ({
    mode,
    // Vite's default leaves out .cts.
    oxc: { include: /\.[cm]?ts$/ },
    resolve: {
      alias: [
        { find: /^dynagraph$/, replacement: source('index.ts') },
        { find: /^dynagraph\/embedded$/, replacement: source('embedded/index.ts') },
        // Node loads graphql's CommonJS build for Apollo; Vite would add a second, ESM copy.
        { find: /^graphql$/, replacement: 'graphql/index.js' },
      ],
    },
    test: {
      name,
      env: {
        MODE: mode,
        APOLLO_TELEMETRY_DISABLED: 'true',
        CDK_DISABLE_CLI_TELEMETRY: 'true',
        AWS_EC2_METADATA_DISABLED: 'true',
        AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
        DYNAGRAPH_TEST_ENGINE: engine,
      },
      testTimeout: 60_000,
      hookTimeout: 60_000,
      ...test,
    },
  });

  const leftOut = engine === 'local' ? [...separate, ...engineless] : separate;
  const projects = separate.includes(mode)
    ? [
        project(mode, {
          include: [`test/${mode}/*.test.ts`],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        }),
      ]
    : [
        // Files share a process, since loading and warming up the code anew would double the time.
        project('shared', {
          include: ['test/**/*.test.ts'],
          exclude: [...configDefaults.exclude, `test/{${leftOut}}/**`, ...isolated],
          isolate: false,
        }),
        project('isolated', { include: isolated }),
      ];
  return {
    test: {
      projects,
      // The default leaves a core idle, which on two is half of them.
      maxWorkers: '100%',
      globalSetup: [
        'test/support/bundle.ts',
        ...(engine === 'local' ? ['test/support/dynamodb-local.ts'] : []),
      ],
    },
  };
});
