/** The formats of `to_number` and `to_char`, such as `S999,990.00`, in which each symbol stands for one character. */
import { PartitaError } from '../../common/errors.js';
import { decimal, MAX_PRECISION, type DecimalType } from '../../columnar/types.js';
import { toExact, type Exact } from '../../columnar/value.js';
import { formatDecimal } from '../math/decimal.js';

const SHAPE = /^(?<before>MI|S)?(?<dollar>\$)?(?<whole>[09,]*)(?<point>\.)?(?<fraction>[09]*)(?<after>PR|MI|S)?$/;

/** Tried in order, for a format that has not the shape above. */
const FAULTS: readonly (readonly [form: RegExp, subCondition: string, why: string])[] = [
  [/^$/, 'EMPTY', 'it is empty'],
  [/^[^09]*$/, 'WRONG_NUM_DIGIT', 'it has no 0 or 9'],
  [/[09].*\$/, 'CUR_MUST_BEFORE_DIGIT', '$ must come before the digits'],
  [/\..*\$/, 'CUR_MUST_BEFORE_DEC', '$ must come before the decimal point'],
  [/(?<![09]),|,(?![09])/, 'CONT_THOUSANDS_SEPS', 'a comma must stand between digits'],
  [/\..*,/, 'THOUSANDS_SEPS_MUST_BEFORE_DEC', 'a comma must come before the decimal point'],
  [/(\.|S|MI|PR|\$).*\1/, 'WRONG_NUM_TOKEN', 'a point, a sign or $ appears twice'],
];

export class NumberPicture {
  private readonly before: string;
  private readonly after: string;
  private readonly dollar: string;
  private readonly hasPoint: boolean;
  /** The digits before the point, group by group. A group that starts with 0 must be full. */
  private readonly groups: readonly string[];
  private readonly wholeDigits: number;
  private readonly scale: number;
  private readonly form: RegExp;

  constructor(private readonly picture: string) {
    const symbols = picture.toUpperCase().replaceAll('G', ',').replaceAll('D', '.');
    const fault = FAULTS.find(([form]) => form.test(symbols));
    const parts = SHAPE.exec(symbols)?.groups;
    if (fault || !parts) {
      const why = fault?.[2] ?? 'its order must be S or MI, then $, digits and commas, a point and digits, and last S, MI or PR';
      throw new PartitaError(
        `INVALID_FORMAT.${fault?.[1] ?? 'UNEXPECTED_TOKEN'}`,
        `'${picture}' is not a valid number format: ${why}.`,
      );
    }
    this.before = parts.before ?? '';
    this.after = parts.after ?? '';
    this.dollar = parts.dollar ?? '';
    this.hasPoint = parts.point !== undefined;
    this.groups = parts.whole.split(',');
    this.wholeDigits = this.groups.join('').length;
    this.scale = parts.fraction.length;
    const sign = (symbol: string): string => (symbol === 'S' ? '([+-]?)' : symbol === 'MI' ? '(-?)' : '()');
    const [open, close] = this.after === 'PR' ? ['(<?)', '(>?)'] : ['()', sign(this.after)];
    const whole = this.wholeDigits > 0 ? '([\\d,\\s]*)' : '()';
    const fraction = this.hasPoint ? `(?:\\.(${this.scale > 0 ? '[\\d\\s]*' : ''}))?` : '()';
    this.form = new RegExp(`^${open}${sign(this.before)}${this.dollar && '\\$'}${whole}${fraction}${close}`);
  }

  get type(): DecimalType {
    if (this.wholeDigits + this.scale <= MAX_PRECISION) return decimal(this.wholeDigits + this.scale, this.scale);
    throw new PartitaError('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', `'${this.picture}' has more than ${MAX_PRECISION} digits.`);
  }

  /** The unscaled value in `type`, or undefined when the text does not match. */
  parse(text: string): Exact | undefined {
    const match = this.form.exec(text);
    if (match?.[0] !== text) return undefined;
    const [, open, before, whole, fraction, after] = match.map((part = '') => part.replace(/\s/g, ''));
    const found = whole.split(',');
    const fits =
      found.length <= this.groups.length &&
      this.groups.every((group, i) => {
        const { length } = found[i + found.length - this.groups.length] ?? '';
        return group.startsWith('0') ? length === group.length : length <= group.length;
      });
    const digits = found.join('');
    if (!fits || fraction.length > this.scale || digits + fraction === '' || (open === '<') !== (after === '>')) return undefined;
    const size = BigInt(digits + fraction.padEnd(this.scale, '0'));
    return toExact((before === '-') !== (after === '-' || after === '>') ? -size : size);
  }

  /** A number with too many digits on either side of the point shows # for every digit. */
  format(unscaled: Exact, scale: number): string {
    const negative = unscaled < 0;
    const [wholeText, fractionText = ''] = formatDecimal(negative ? -unscaled : unscaled, scale).split('.');
    let [whole, fraction] = [wholeText.replace(/^0+/, ''), fractionText.replace(/0+$/, '')];
    if (whole.length > this.wholeDigits || fraction.length > this.scale) {
      [whole, fraction] = ['#'.repeat(this.wholeDigits), '#'.repeat(this.scale)];
    }
    const signs = (symbol: string): string => (symbol === 'S' ? '+-' : symbol === 'MI' ? ' -' : '')[Number(negative)] ?? '';
    let text = this.withGroups(`${negative && this.after === 'PR' ? '<' : ''}${signs(this.before)}${this.dollar}`, whole);
    if (this.hasPoint) text = `${text.replace(/ $/, '0')}${this.scale > 0 ? `.${fraction.padEnd(this.scale, '0')}` : ' '}`;
    const last = this.after === 'PR' ? (negative ? '>' : '  ') : signs(this.after);
    return last.trim() === '' ? text + last : text.replace(/ *$/, `${last}$&`);
  }

  private withGroups(prefix: string, whole: string): string {
    const digits = whole.padStart(this.wholeDigits);
    let text = '';
    let at = 0;
    for (const [i, group] of this.groups.entries()) {
      if (i > 0) text += /\d$/.test(text) ? ',' : ' ';
      const part = digits.slice(at, (at += group.length));
      text += group.startsWith('0') ? part.replaceAll(' ', '0') : part;
    }
    // A sign moves right to meet the digits, and a dollar stays where it is.
    return (prefix + text).replace(/^([<+-]+)( +)/, '$2$1');
  }
}
