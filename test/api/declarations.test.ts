import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from './support.js';

const folder = scratchFolder();

/** Each line after a `@ts-expect-error` must fail to compile, and no other may. */
const PROGRAM = `
import { SparkSession, col, functions as F, sum, type DataFrame, type Row } from 'partita';

interface Sale { id: number; amount: string }

export async function total(spark: SparkSession): Promise<Row[]> {
  const sales = spark.read.csv('sales.csv', { header: true }).as<Sale>();
  const large: Sale[] = await sales.filter(col('amount').gt(100)).sort('id', { ascending: false }).collect();
  const untyped: DataFrame = sales.select('id', 'any other name');
  const offered: Extract<Parameters<typeof sales.col>[0], 'amount'> = 'amount';
  for await (const { id } of sales) id.toFixed();
  (await untyped.toArrow()).numRows.toFixed();
  F.transform('list', (x, i) => x.plus(i));
  F.to_date('day');
  F.to_date('day', 'yyyy');
  F.concat('a', 'b', 'c');
  // @ts-expect-error
  large[0].price;
  // @ts-expect-error
  F.date_trunc('day');
  // @ts-expect-error
  sum('a', 'b');
  // @ts-expect-error
  F.get_array_item;
  // @ts-expect-error
  sales.plan;
  return sales.groupBy('id').agg(sum(offered)).collect();
}
`;

test('the published declarations compile for a user of import and of require', () => {
  const tsc = resolve('node_modules/typescript/bin/tsc');
  const installed = join(folder, 'node_modules/partita');
  mkdirSync(installed, { recursive: true });
  copyFileSync('package.json', join(installed, 'package.json'));
  symlinkSync(resolve('node_modules'), join(installed, 'node_modules'), 'junction');
  const emit = ['--declaration', '--emitDeclarationOnly', '--stripInternal', '--noCheck', '--outDir', join(installed, 'dist/types')];
  execFileSync(process.execPath, [tsc, ...emit]);
  for (const name of ['user.mts', 'user.cts']) writeFileSync(join(folder, name), PROGRAM);
  const check = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', 'user.mts', 'user.cts'];
  const { stdout, status } = spawnSync(process.execPath, [tsc, ...check], { cwd: folder, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});
