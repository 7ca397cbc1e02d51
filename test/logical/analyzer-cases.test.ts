/**
 * Runs the files in analyzer-cases, whose answers come from Spark 4.1.2. A case is a query, `----`, and then either
 * `error CONDITION` or the columns followed by the rows. Rows are sorted as text unless the case starts with `# ordered`.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { PartitaError } from '../../src/index.js';
import { textRows, useSession } from '../support/sql.js';

const FOLDER = new URL('analyzer-cases/', import.meta.url);
const spark = useSession();

beforeAll(async () => {
  await spark()
    .sql(
      `CREATE TEMP VIEW t AS SELECT * FROM VALUES
    (1, 10, 'x', array(1, 2), named_struct('p', 1, 'q', 'a')),
    (1, 20, 'y', array(), named_struct('p', 2, 'q', 'b')),
    (2, 30, NULL, NULL, NULL),
    (NULL, 40, 'x', array(3), named_struct('p', NULL, 'q', 'c')) AS t(a, b, s, arr, st)`,
    )
    .collect();
  await spark().sql('CREATE TEMP VIEW u AS SELECT * FROM VALUES (1, 100), (3, 300), (NULL, 0), (1, 101) AS u(a, c)').collect();
  await spark().sql('CREATE TEMP VIEW e AS SELECT * FROM t WHERE false').collect();
});

async function answerOf(sql: string, ordered: boolean): Promise<string> {
  try {
    const { fields } = await spark().sql(sql).schema();
    const rows = (await textRows(spark(), sql)).map((row) => row.join(', '));
    const header = fields.map(({ name, dataType }) => `${name} ${dataType.simpleString()}`).join(' | ');
    return [header, ...(ordered ? rows : rows.sort())].join('\n');
  } catch (error) {
    if (error instanceof PartitaError) return `error ${error.condition.split('.')[0]}`;
    throw error;
  }
}

describe.each(readdirSync(FOLDER))('%s', (name) => {
  for (const block of readFileSync(new URL(name, FOLDER), 'utf8').trimEnd().split('\n\n')) {
    const [, ordered, sql, expected] = /^(# ordered\n)?([^]*?)\n----\n([^]*)$/.exec(block)!;
    test(sql, async () => expect(await answerOf(sql, ordered !== undefined)).toBe(expected));
  }
});
