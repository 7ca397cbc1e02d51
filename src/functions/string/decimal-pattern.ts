/** Patterns of Java's `DecimalFormat`, such as `#,##0.00`. */
import { PartitaError, unsupported } from '../../common/errors.js';
import { multiplyExact } from '../../columnar/value.js';
import { decimalOfDouble, formatDecimal, parseDecimal, rescale, type ScaledDecimal } from '../math/decimal.js';

export function groupDigits(digits: string, size = 3): string {
  let grouped = '';
  let end = digits.length;
  for (; size > 0 && end > size; end -= size) grouped = `,${digits.slice(end - size, end)}${grouped}`;
  return digits.slice(0, end) + grouped;
}

const AFFIX = "((?:'[^']*'|[^#0,.;'])*)";
const PATTERN = new RegExp(`^${AFFIX}([#,]*[0,]*)(?:(\\.)(0*)(#*))?${AFFIX}(?:;${AFFIX}[#0,.]*${AFFIX})?$`);

/** A `number` is a double. Rounds half to even. */
export function decimalFormatter(pattern: string): (value: ScaledDecimal | number) => string {
  const match = PATTERN.exec(pattern);
  if (/[#0.]E0/.test(pattern)) throw unsupported('an exponent in the pattern of format_number (use format_string with %e)');
  if (!match || match[2].endsWith(','))
    throw new PartitaError('INVALID_FORMAT', `'${pattern}' is not a number pattern such as #,##0.00.`);
  const [, prefix, whole, point, zeros = '', hashes = '', suffix, negativePrefix = `-${prefix}`, negativeSuffix = suffix] = match;
  const plain = (affix: string): string =>
    affix.replace(/'([^']*)'|¤/g, (_, quoted?: string) => (quoted === '' ? "'" : (quoted ?? '$')));
  const affixes = [
    [prefix, suffix],
    [negativePrefix, negativeSuffix],
  ].map((pair) => pair.map(plain));
  const symbols = (prefix + suffix).replace(/'[^']*'/g, '');
  const multiplier = symbols.includes('%') ? 100 : symbols.includes('‰') ? 1000 : 1;
  const groupSize = whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0;
  // Java reads a pattern with a point and no 0, such as #.##, as if the # beside the point were one.
  const impliesZero = point !== undefined && !whole.includes('0') && zeros === '';
  const leastWhole = impliesZero && whole !== '' ? 1 : whole.replace(/[^0]/g, '').length;
  const leastFraction = impliesZero && whole === '' ? Math.min(hashes.length, 1) : zeros.length;
  const scale = zeros.length + hashes.length;
  return (value) => {
    if (Number.isNaN(value)) return 'NaN';
    const negative = typeof value === 'number' ? value < 0 || Object.is(value, -0) : value.unscaled < 0;
    const [before, after] = affixes[Number(negative)];
    if (typeof value === 'number' && !Number.isFinite(value * multiplier)) return `${before}∞${after}`;
    const exact =
      typeof value === 'number'
        ? digitsOf(value * multiplier, scale)
        : { ...value, unscaled: multiplyExact(value.unscaled, multiplier) };
    const rounded = rescale(exact.unscaled, exact.scale, scale, 'half-even');
    const [wholeText, fractionText = ''] = formatDecimal(rounded < 0 ? -rounded : rounded, scale).split('.');
    const fraction = fractionText.replace(/0+$/, '').padEnd(leastFraction, '0');
    const digits = wholeText.replace(/^0/, '').padStart(fraction === '' ? Math.max(leastWhole, 1) : leastWhole, '0');
    return `${before}${groupDigits(digits, groupSize)}${fraction !== '' || (point && scale === 0) ? '.' : ''}${fraction}${after}`;
  };
}

/** The shortest digits, unless they look like a tie at `scale`: 0.15 is really a little less, and rounds down. */
function digitsOf(value: number, scale: number): ScaledDecimal {
  const shortest = decimalOfDouble(value);
  return shortest.scale === scale + 1 && String(shortest.unscaled).endsWith('5')
    ? parseDecimal(value.toPrecision(100))!
    : shortest;
}
