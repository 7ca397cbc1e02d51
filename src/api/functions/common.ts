/** The members of `functions` that are named exports too. */
import { functions } from './functions.js';

export {
  asc, asc_nulls_first, asc_nulls_last, broadcast, col, column, count, count_distinct, countDistinct, desc, desc_nulls_first,
  desc_nulls_last, expr, lit, not, trim, when,
} from './dataframe-only.js';

export const {
  abs, array, array_contains, avg, ceil, coalesce, collect_list, collect_set, concat, concat_ws, current_date, current_timestamp,
  date_add, date_format, date_sub, date_trunc, datediff, dayofmonth, dense_rank, exp, explode, first, floor, greatest, hash, hour,
  isnan, isnull, lag, last, lead, least, length, log, lower, max, mean, min, minute, monotonically_increasing_id, month, ntile, pow,
  rand, rank, regexp_extract, regexp_replace, round, row_number, size, spark_partition_id, split, sqrt, stddev, struct, substring, sum,
  to_date, to_timestamp, upper, variance, year,
} = functions;
