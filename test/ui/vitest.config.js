import { defineConfig } from 'vitest/config';
import shared from '../../vitest.config.js';

// These tests need Chromium: on the PATH, or where CHROMIUM says.
export default defineConfig({ test: { ...shared.test, include: ['test/ui/*.test.ts'], exclude: [] } });
