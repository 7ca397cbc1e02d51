import { describe, expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/functions/registry.js';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();

describe.each(FUNCTIONS.filter((definition) => definition.doc))('$name', ({ examples = {} }) => {
  test('gives what its examples say', async () => {
    expect(Object.keys(examples)).not.toHaveLength(0);
    for (const [sql, expected] of Object.entries(examples)) {
      expect(await resultText(spark(), /^(SELECT|WITH)\b/i.test(sql) ? sql : `SELECT ${sql}`), sql).toBe(expected);
    }
  });
});
