import type { KeyFilter } from '../../columnar/tables/key-filter.js';
import type { Attribute } from '../../logical/expr.js';

/** What a join above knows of the values of a column that can match. */
export interface RuntimeFilter {
  readonly column: Attribute;
  readonly filter: KeyFilter;
}
