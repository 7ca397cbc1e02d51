import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS, withSetting } from '../../src/common/settings.js';
import { plans, type LogicalPlan } from '../../src/logical/plan.js';
import { analyzeSql, optimizeChecked } from './planning.js';
import { SHOP_TABLES } from './shop-tables.js';

const repeated = (count: number, separator: string, item: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => item(i)).join(separator);

async function optimizedNodes(sql: string, settings = DEFAULT_SETTINGS): Promise<LogicalPlan[]> {
  const nodes: LogicalPlan[] = [];
  plans.forEach(optimizeChecked(await analyzeSql(sql, SHOP_TABLES, settings), settings).plan, (node) => nodes.push(node));
  return nodes;
}

test('a thousand ORed equalities become one IN', async () => {
  const [top] = await optimizedNodes(`SELECT x FROM a WHERE ${repeated(1000, ' OR ', (i) => `x = ${i}`)}`);
  expect(top).toMatchObject({ kind: 'Filter', condition: { kind: 'In', list: { length: 1000 } } });
});

test('a filter reaches each of 500 union branches', async () => {
  const nodes = await optimizedNodes(
    `SELECT * FROM (${repeated(500, ' UNION ALL ', (i) => `SELECT x, ${i} AS i FROM a`)}) WHERE x > 1`,
  );
  expect(nodes.filter((node) => node.kind === 'Filter' && node.child.kind === 'Scan')).toHaveLength(500);
});

test('a chain of 40 tables is joined with no cross product', async () => {
  const tables = repeated(40, ', ', (i) => `a AS t${i}`);
  const nodes = await optimizedNodes(`SELECT t0.s FROM ${tables} WHERE ${repeated(39, ' AND ', (i) => `t${i}.x = t${i + 1}.k`)}`);
  expect(nodes.filter((node) => node.kind === 'Join' && node.condition)).toHaveLength(39);
});

test('excluding a rule that does not exist is an error', async () => {
  const settings = withSetting(DEFAULT_SETTINGS, 'spark.sql.optimizer.excludedRules', 'pushFilter');
  await expect(optimizedNodes('SELECT 1', settings)).rejects.toThrow("'pushFilter', which is not a rule");
});
