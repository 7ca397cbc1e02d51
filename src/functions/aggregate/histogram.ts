import { arrayOf, DATE, DOUBLE, field, INT, structOf, TIMESTAMP, TIMESTAMP_NTZ } from '../../columnar/types.js';
import { compareDoubles, type Exact } from '../../columnar/value.js';
import { defineAggregate, type Reducer } from '../definition.js';
import { unexpectedNull, valueOutOfRange } from '../signature.js';
import { doubleViewOf } from './as-double.js';

type Bin = readonly [centre: number, height: number];

/** Joins the closest neighbours until `limit` bins are left: Ben-Haim and Tom-Tov's streaming histogram. */
function trim(bins: Bin[], limit: number): Bin[] {
  const gapAfter = (i: number): number => bins[i + 1][0] - bins[i][0];
  while (bins.length > limit) {
    let closest = 0;
    for (let i = 1; i < bins.length - 1; i++) if (gapAfter(i) < gapAfter(closest)) closest = i;
    const [[left, leftHeight], [right, rightHeight]] = [bins[closest], bins[closest + 1]];
    const height = leftHeight + rightHeight;
    bins.splice(closest, 2, [left * (leftHeight / height) + (right / height) * rightHeight, height]);
  }
  return bins;
}

export const histogramNumeric = defineAggregate({
  name: 'histogram_numeric',
  doc: 'An approximate histogram of at most `bins` bins of uneven width, each a centre `x` and a height `y`.',
  params: [
    { name: 'value', type: ['numeric', DATE, TIMESTAMP, TIMESTAMP_NTZ, 'year_month_interval', 'day_time_interval'] },
    { name: 'bins', type: INT, constant: 'required' },
  ],
  orderSensitive: true,
  returns({ name, argTypes, constants: [, bins] }) {
    if (bins === null) throw unexpectedNull(name, 'bins');
    if ((bins as number) < 2) throw valueOutOfRange(name, 'bins', 'at least 2', bins);
    return arrayOf(structOf([field('x', argTypes[0]), field('y', DOUBLE)]));
  },
  bind({ argTypes, constants }): Reducer<Bin[]> {
    const { toDouble, fromDouble } = doubleViewOf(argTypes[0]);
    const limit = constants[1] as number;
    return {
      stateType: arrayOf(structOf([field('x', DOUBLE), field('y', DOUBLE)])),
      initial: () => [],
      update(bins, value: Exact) {
        const centre = toDouble(value);
        const at = bins.findLastIndex((bin) => compareDoubles(bin[0], centre) <= 0);
        if (at >= 0 && bins[at][0] === centre) bins[at] = [centre, bins[at][1] + 1];
        else bins.splice(at + 1, 0, [centre, 1]);
        return trim(bins, limit);
      },
      merge: (bins, other) =>
        trim(
          bins.concat(other).sort((a, b) => compareDoubles(a[0], b[0])),
          limit,
        ),
      finish: (bins) => (bins.length === 0 ? null : bins.map(([centre, height]) => [fromDouble(centre), height])),
    };
  },
  examples: { 'SELECT histogram_numeric(x, 2) FROM VALUES (1), (3), (50) AS t(x)': '[{2, 2.0}, {50, 1.0}]' },
});
