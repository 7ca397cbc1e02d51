import { BIGINT, field } from '../../columnar/types.js';
import { doublesOf, integersOf } from '../../columnar/exact.js';
import { constantVector } from '../../columnar/gather.js';
import { fixedVector, type ExactVector } from '../../columnar/vector.js';
import { defineGenerator } from '../definition.js';

/** Repeats a row, for INTERSECT ALL and EXCEPT ALL. */
export const replicateRows = defineGenerator({
  name: 'replicate_rows',
  params: [{ name: 'copies', type: BIGINT }],
  columns: () => [field('copy', BIGINT, false)],
  vector: () => (args) => ({
    counts: integersOf(fixedVector(args.length, doublesOf(args.vector(0) as ExactVector, args.allocator)), args.allocator),
    columns: (_owners, _positions, count, allocator) => [constantVector(BIGINT, 0, count, allocator)],
  }),
});
