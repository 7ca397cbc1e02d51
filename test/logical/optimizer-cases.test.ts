/**
 * Runs the files in optimizer-cases. A case is a header, a query, `----` and its optimized plan, with ids numbered from 1.
 * The header is `optimize`, then any of `fires=rule,rule`, `skips=rule,rule` and `setting=value`.
 * `REWRITE=1 npm test` writes the plans into the files; read the diff.
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS, withSetting, type SettingKey } from '../../src/common/settings.js';
import { RULE_NAMES } from '../../src/logical/optimizer/optimize.js';
import { planText } from '../../src/logical/plan-text.js';
import { analyzeSql, optimizeChecked } from './planning.js';
import { SHOP_TABLES } from './shop-tables.js';

const FOLDER = new URL('optimizer-cases/', import.meta.url);
const CASE = /^((?:#.*\n)*optimize(.*)\n([^]*?)\n----)\n?([^]*)$/;

function withSmallIds(text: string): string {
  const ids = new Map<string, number>();
  return text.replace(/#\d+/g, (id) => `#${ids.get(id) ?? ids.set(id, ids.size + 1).size}`);
}

for (const name of readdirSync(FOLDER)) {
  describe(name, () => {
    const file = new URL(name, FOLDER);
    const blocks = readFileSync(file, 'utf8').trimEnd().split('\n\n');
    if (process.env.REWRITE) afterAll(() => writeFileSync(file, `${blocks.join('\n\n')}\n`));

    blocks.forEach((block, position) => {
      const [, head, header, sql, expected] = CASE.exec(block)!;
      test(sql, async () => {
        const { fires, skips, ...chosen } = Object.fromEntries(
          header
            .split(' ')
            .filter(Boolean)
            .map((option) => option.split('=')),
        );
        const settings = Object.keys(chosen).reduce(
          (all, key) => withSetting(all, key as SettingKey, chosen[key]),
          DEFAULT_SETTINGS,
        );
        const { plan, fired } = optimizeChecked(await analyzeSql(sql, SHOP_TABLES, settings), settings);
        const text = withSmallIds(planText(plan));
        blocks[position] = `${head}\n${text}`;
        for (const rule of fires?.split(',') ?? []) expect([...fired]).toContain(rule);
        for (const rule of skips?.split(',') ?? []) expect(RULE_NAMES.filter((each) => !fired.has(each))).toContain(rule);
        if (!process.env.REWRITE) expect(text).toBe(expected);
      });
    });
  });
}
