import { PartitaError } from '../../common/errors.js';
import { BIGINT } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { defineScalar } from '../definition.js';

/** The value of a correlated scalar subquery, given how many rows it had for the current outer row. */
export const singleRowValue = defineScalar({
  name: 'single_row_value',
  params: [
    { name: 'rows', type: BIGINT },
    { name: 'value', type: 'any' },
  ],
  returns: ({ argTypes }) => argTypes[1],
  nullable: true,
  nulls: 'handled',
  compute: (rows: number, value: Value) => {
    if (rows <= 1) return value;
    const reason = 'A subquery that is used as a value gave more than one row. Aggregate its rows, or narrow its condition.';
    throw new PartitaError('SCALAR_SUBQUERY_TOO_MANY_ROWS', reason);
  },
});
