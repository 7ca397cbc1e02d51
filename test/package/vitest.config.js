import { defineConfig } from 'vitest/config';

// These tests install from the registry, and build the package more than once.
export default defineConfig({ test: { include: ['test/package/*.test.ts'], testTimeout: 600_000, hookTimeout: 600_000 } });
