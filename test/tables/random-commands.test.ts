import { expect, test } from 'vitest';
import { hasSerialOrder, type Call } from './history.js';
import { read, save } from './model.js';
import { search } from './search.js';

test('whatever is paused, killed or failed, some order of the commands gives every answer', async () => {
  const { findings, kills } = await search(0, 10);
  expect(findings).toEqual([]);
  expect(kills).toBeGreaterThan(0);
});

test('the check refuses half a write, a lost write and a write that comes and goes', () => {
  const operation = save(
    'a',
    0,
    [
      [1, 0],
      [1, 1],
    ],
    'append',
  );
  const [finished, killed]: Call[] = [
    { operation, began: 1, ended: 2, outcome: { rows: [] } },
    { operation, began: 1, ended: Infinity },
  ];
  const seeing = (began: number, ...parts: number[]): Call => ({
    operation: read('a'),
    began,
    ended: began + 1,
    outcome: parts.length > 0 ? { rows: parts.map((p) => ({ plain: 1, p })) } : { condition: 'TABLE_OR_VIEW_NOT_FOUND' },
  });
  expect(hasSerialOrder([killed, seeing(3), seeing(5, 0, 1)])).toBe(true);
  expect(hasSerialOrder([killed, seeing(3, 0)])).toBe(false);
  expect(hasSerialOrder([finished, seeing(3)])).toBe(false);
  expect(hasSerialOrder([killed, seeing(3, 0, 1), seeing(5)])).toBe(false);
});
