import { defineConfig } from 'vitest/config';

// These tests compile against the declarations in dist/, which only a whole build makes.
export default defineConfig({ test: { include: ['test/released-api/*.test.ts'], testTimeout: 300_000 } });
