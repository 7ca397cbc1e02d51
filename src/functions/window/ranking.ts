import { DOUBLE, INT } from '../../columnar/types.js';
import { defineWindow } from '../definition.js';
import { unexpectedNull, valueOutOfRange } from '../signature.js';

/** Spark accepts arguments here, and ranks by the window's ORDER BY whatever they are. */
const IGNORED = [{ name: 'ignored', type: 'any', optional: true, variadic: true }] as const;

/** A query that gives the function's results over 5, 5, 8 and 9. */
function example(call: string): string {
  return `SELECT array_sort(collect_list(n)) FROM (SELECT ${call} OVER (ORDER BY x) AS n FROM VALUES (5), (5), (8), (9) AS t(x))`;
}

export const rowNumber = defineWindow({
  name: 'row_number',
  doc: 'The position of the row in its window partition, from 1.',
  params: [],
  returns: INT,
  nullable: false,
  bind: () => () => (row) => row + 1,
  examples: { [example('row_number()')]: '[1, 2, 3, 4]' },
});

export const rank = defineWindow({
  name: 'rank',
  doc: 'One more than the number of rows that sort before this one, so ties leave gaps.',
  params: IGNORED,
  returns: INT,
  nullable: false,
  bind: () => (partition) => (row) => partition.peerStart(row) + 1,
  examples: { [example('rank()')]: '[1, 1, 3, 4]' },
});

export const denseRank = defineWindow({
  name: 'dense_rank',
  doc: 'As `rank`, but ties leave no gaps.',
  params: IGNORED,
  returns: INT,
  nullable: false,
  bind: () => (partition) => {
    let current = 0;
    return (row) => (partition.peerStart(row) === row ? ++current : current);
  },
  examples: { [example('dense_rank()')]: '[1, 1, 2, 3]' },
});

export const percentRank = defineWindow({
  name: 'percent_rank',
  doc: 'The fraction of the other rows that sort before this one.',
  params: IGNORED,
  returns: DOUBLE,
  nullable: false,
  bind: () => (partition) => (row) => (partition.length > 1 ? partition.peerStart(row) / (partition.length - 1) : 0),
  examples: { [example('percent_rank()')]: '[0.0, 0.0, 0.6666666666666666, 1.0]' },
});

export const cumeDist = defineWindow({
  name: 'cume_dist',
  doc: 'The fraction of the rows that sort before this one or tie with it.',
  params: [],
  returns: DOUBLE,
  nullable: false,
  bind: () => (partition) => (row) => partition.peerEnd(row) / partition.length,
  examples: { [example('cume_dist()')]: '[0.5, 0.5, 0.75, 1.0]' },
});

export const ntile = defineWindow({
  name: 'ntile',
  doc: 'Which of `buckets` runs of nearly equal length the row falls in, from 1. The longer runs come first.',
  params: [{ name: 'buckets', type: INT, strict: true, optional: true, constant: 'required' }],
  returns({ name, constants: [buckets = 1] }) {
    if (buckets === null) throw unexpectedNull(name, 'buckets');
    if ((buckets as number) <= 0) throw valueOutOfRange(name, 'buckets', 'positive', buckets);
    return INT;
  },
  nullable: false,
  bind:
    ({ constants: [buckets = 1] }) =>
    ({ length }) => {
      const shortRun = Math.floor(length / (buckets as number));
      const longRuns = length % (buckets as number);
      return (row) => 1 + Math.floor(row < longRuns * (shortRun + 1) ? row / (shortRun + 1) : (row - longRuns) / shortRun);
    },
  examples: { [example('ntile(3)')]: '[1, 1, 2, 3]' },
});
