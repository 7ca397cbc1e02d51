import { BIGINT, field } from '../../columnar/types.js';
import { defineGenerator } from '../definition.js';

/** Repeats a row, for INTERSECT ALL and EXCEPT ALL. */
export const replicateRows = defineGenerator({
  name: 'replicate_rows',
  params: [{ name: 'copies', type: BIGINT }],
  columns: () => [field('copy', BIGINT, false)],
  bind: () => (copies: number) => new Array<readonly number[]>(copies).fill([0]),
});
