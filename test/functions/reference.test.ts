import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/functions/registry.js';
import { functionReference } from '../support/function-reference.js';

const PAGE = new URL('../../docs/functions.md', import.meta.url);

test('docs/functions.md is up to date and lists every function', async () => {
  const reference = await functionReference();
  if (process.env.REWRITE) writeFileSync(PAGE, reference);
  expect(readFileSync(PAGE, 'utf8'), 'Refresh the page with REWRITE=1 npm test.').toBe(reference);
  const unlisted = FUNCTIONS.filter(({ name, doc }) => doc !== undefined && !reference.includes(`### \`${name}\`\n`));
  expect(unlisted.map(({ name }) => name)).toEqual([]);
});
