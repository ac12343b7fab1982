import { defineConfig } from 'vitest/config';

const ON_SERVERS = { testTimeout: 240_000, hookTimeout: 240_000, fileParallelism: false };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{end-to-end,docker,browser}/**'],
          testTimeout: 60_000,
          // Vitest would leave one core idle, which on a small machine is half of them.
          maxWorkers: '100%',
        },
      },
      {
        test: {
          ...ON_SERVERS,
          name: 'server',
          include: ['test/end-to-end/*.test.ts'],
          globalSetup: 'test/support/warm-servers.ts',
          sequence: { groupOrder: 1 },
        },
      },
      { test: { ...ON_SERVERS, name: 'docker', include: ['test/docker/*.test.ts'], sequence: { groupOrder: 2 } } },
      { test: { ...ON_SERVERS, name: 'browser', include: ['test/browser/*.test.ts'], sequence: { groupOrder: 3 } } },
    ],
  },
});
