import { BIGINT, DOUBLE } from '../../columnar/types.js';
import { addExact, MAX_LONG, type Exact } from '../../columnar/value.js';
import { defineScalar } from '../definition.js';
import { differentTypes } from '../signature.js';
import { saturateToBits, wrapToBits } from './integral.js';

const POINT = [DOUBLE, 'year_month_interval', 'day_time_interval'] as const;

export const widthBucket = defineScalar({
  name: 'width_bucket',
  doc: 'Which of `buckets` equal steps from `start` to `end` holds the value, from 1. Before them it is 0, and after them `buckets` + 1.',
  params: [
    { name: 'value', type: POINT },
    { name: 'start', type: POINT },
    { name: 'end', type: POINT },
    { name: 'buckets', type: BIGINT },
  ],
  returns({ name, argTypes }) {
    const points = argTypes.slice(0, 3);
    if (points.some(({ kind }) => kind !== points[0].kind)) throw differentTypes(name, points);
    return BIGINT;
  },
  nullable: true,
  infallible: true,
  compute(exactValue: Exact, exactStart: Exact, exactEnd: Exact, buckets: Exact) {
    const [value, start, end] = [Number(exactValue), Number(exactStart), Number(exactEnd)];
    const hasRange = Number.isFinite(start) && Number.isFinite(end) && start !== end;
    if (!hasRange || Number.isNaN(value) || buckets <= 0 || buckets === MAX_LONG) return null;
    if (start < end ? value < start : value > start) return 0;
    if (start < end ? value >= end : value <= end) return addExact(buckets, 1);
    return wrapToBits(addExact(saturateToBits((Number(buckets) * (value - start)) / (end - start), 64), 1), 64);
  },
  examples: { 'width_bucket(35, 0, 100, 10)': '4', 'width_bucket(100, 0, 100, 10)': '11' },
});
