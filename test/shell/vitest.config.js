import { defineConfig } from 'vitest/config';
import shared from '../../vitest.config.js';

// These tests need Python 3, for its pseudo-terminal.
export default defineConfig({ test: { ...shared.test, include: ['test/shell/*.test.ts'], exclude: [] } });
