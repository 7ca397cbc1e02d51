/** Chooses what an arithmetic operator means when a date, a timestamp or an interval is one of its operands. */
import { DATE, DAY_TIME_INTERVAL, isIntegral, TIMESTAMP, TIMESTAMP_NTZ, typeSql, type DataType } from '../../columnar/types.js';
import { isAnsiInterval, isDatetime } from '../cast/can-cast.js';
import { isAnsi } from '../coercion.js';
import type { Argument, Rewriter } from '../definition.js';
import { typeMismatch, unexpectedInputType } from '../signature.js';

/** `operator` is one of + - * / div negative positive abs. Undefined leaves the call to the numeric operator. */
export function rewriteTemporalArithmetic(operator: string, args: readonly Argument[], rewriter: Rewriter): Argument | undefined {
  if (!args.some(({ type }) => isDatetime(type) || isInterval(type))) return undefined;
  const [left, right] = args;
  switch (operator) {
    case '+':
      return add(left, right, rewriter);
    case '-':
      return subtract(left, right, rewriter);
    case '*':
      if (isInterval(left.type)) return rewriter.call('multiply_interval', left, right);
      return isInterval(right.type) ? rewriter.call('multiply_interval', right, left) : undefined;
    case '/':
      return isInterval(left.type) ? rewriter.call('divide_interval', left, right) : undefined;
    case 'div':
      return args.some(({ type }) => isAnsiInterval(type)) ? combine('interval_quotient', 'div', args, rewriter) : undefined;
    case 'negative':
      return isInterval(left.type) ? rewriter.call('negate_interval', left) : undefined;
    case 'positive':
      return isInterval(left.type) ? left : undefined;
    case 'abs':
      return isAnsiInterval(left.type) ? rewriter.call('interval_magnitude', left) : undefined;
    default:
      return undefined;
  }
}

function isInterval(type: DataType): boolean {
  return isAnsiInterval(type) || type.kind === 'calendar_interval';
}

/** An interval that anything may be moved by, since it can be cast to a timestamp and back. */
function hasDays({ kind }: DataType): boolean {
  return kind === 'day_time_interval' || kind === 'calendar_interval';
}

function add(left: Argument, right: Argument, rewriter: Rewriter): Argument {
  if (left.type.kind === 'void') return add(right, left, rewriter);
  if (right.type.kind === 'void')
    return add(left, rewriter.cast(right, isDatetime(left.type) ? DAY_TIME_INTERVAL : left.type), rewriter);
  if (isInterval(left.type) && left.type.kind === right.type.kind) return combine('add_intervals', '+', [left, right], rewriter);
  if (hasDays(right.type) || (isDatetime(left.type) && isInterval(right.type))) return move(left, right, rewriter);
  if (hasDays(left.type) || (isDatetime(right.type) && isInterval(left.type))) return move(right, left, rewriter);
  if (left.type.kind === 'date') return addDays('date_add', left, right, rewriter);
  if (right.type.kind === 'date') return addDays('date_add', right, left, rewriter);
  throw mismatch('+', [left, right]);
}

function subtract(left: Argument, right: Argument, rewriter: Rewriter): Argument {
  if (left.type.kind === 'void') return subtract(rewriter.cast(left, right.type), right, rewriter);
  if (right.type.kind === 'void') return subtract(left, rewriter.cast(right, left.type), rewriter);
  if (isInterval(left.type) && left.type.kind === right.type.kind)
    return combine('subtract_intervals', '-', [left, right], rewriter);
  if (hasDays(right.type) || (isDatetime(left.type) && isInterval(right.type))) {
    return move(left, rewriter.call('negate_interval', right), rewriter);
  }
  const kinds = [left.type.kind, right.type.kind];
  if (kinds.includes('timestamp') || kinds.includes('timestamp_ntz')) {
    const type = kinds.includes('timestamp_ntz') ? TIMESTAMP_NTZ : TIMESTAMP;
    const operands = [left, right].map((operand, position) => {
      if (isDatetime(operand.type) || (operand.type.kind === 'string' && isAnsi(rewriter.settings)))
        return rewriter.cast(operand, type);
      throw unexpectedInputType('-', position, 'a date or a timestamp', operand.type);
    });
    return rewriter.call('subtract_timestamps', ...operands);
  }
  if (right.type.kind === 'date') return rewriter.call('subtract_dates', left, right);
  if (left.type.kind !== 'date') throw mismatch('-', [left, right]);
  if (right.type.kind === 'string' && isAnsi(rewriter.settings))
    return rewriter.call('subtract_dates', left, rewriter.cast(right, DATE));
  return addDays('date_sub', left, right, rewriter);
}

function addDays(name: string, date: Argument, days: Argument, rewriter: Rewriter): Argument {
  if (!isIntegral(days.type)) throw unexpectedInputType(name, 1, 'a whole number of days or an interval', days.type);
  return rewriter.call(name, date, days);
}

function move(start: Argument, interval: Argument, rewriter: Rewriter): Argument {
  if (start.type.kind === 'string') return rewriter.cast(move(rewriter.cast(start, TIMESTAMP), interval, rewriter), start.type);
  if (!isDatetime(start.type)) throw unexpectedInputType('+', 0, 'a date or a timestamp', start.type);
  const leavesDate = start.type.kind === 'date' && interval.type.kind === 'day_time_interval' && interval.type.end !== 'day';
  return rewriter.call('add_interval', leavesDate ? rewriter.cast(start, TIMESTAMP) : start, interval);
}

/** Two intervals of one kind. An untyped NULL takes the type of the other. */
function combine(name: string, operator: string, args: readonly Argument[], rewriter: Rewriter): Argument {
  const [left, right] = args.map((arg, position) =>
    arg.type.kind === 'void' ? rewriter.cast(arg, args[1 - position].type) : arg,
  );
  if (left.type.kind !== right.type.kind) throw mismatch(operator, args);
  return rewriter.call(name, left, right);
}

function mismatch(operator: string, [left, right]: readonly Argument[]): Error {
  const subCondition = left.type.kind === right.type.kind ? 'BINARY_OP_WRONG_TYPE' : 'BINARY_OP_DIFF_TYPES';
  return typeMismatch(subCondition, `\`${operator}\` is not defined for ${typeSql(left.type)} and ${typeSql(right.type)}.`);
}
