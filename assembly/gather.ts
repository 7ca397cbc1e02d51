// Moving fixed-width values by row number.
import { In, Out } from './arrays';

@inline
function gatherAs<T>(from: usize, rows: usize, count: usize, out: usize): void {
  const end = rows + 4 * count;
  for (; rows + 16 <= end; rows += 16, out += 4 * sizeof<T>()) {
    store<T>(out, load<T>(from + load<u32>(rows) * sizeof<T>()));
    store<T>(out, load<T>(from + load<u32>(rows, 4) * sizeof<T>()), sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(rows, 8) * sizeof<T>()), 2 * sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(rows, 12) * sizeof<T>()), 3 * sizeof<T>());
  }
  for (; rows < end; rows += 4, out += sizeof<T>()) store<T>(out, load<T>(from + load<u32>(rows) * sizeof<T>()));
}

/** Sets `out[i]` to `from[rows[i]]`, for values of 1, 4, 8 or 16 bytes. */
export function gatherRows(from: In, width: u32, rows: In, count: usize, out: Out): void {
  if (width == 8) gatherAs<u64>(from, rows, count, out);
  else if (width == 4) gatherAs<u32>(from, rows, count, out);
  else if (width == 1) gatherAs<u8>(from, rows, count, out);
  else gatherAs<v128>(from, rows, count, out);
}

/** Copies the values numbered `picks[i] + bias`, each of `width` bytes, at most 16. */
export function gather(from: usize, width: u32, picks: usize, bias: u32, count: u32, out: usize): void {
  from += bias * width;
  if (width == 8 || width == 4 || width == 1) gatherRows(from, width, picks, count, out);
  else for (let i: usize = 0; i < count; i++) v128.store(out + i * width, v128.load(from + load<u32>(picks + 4 * i) * width));
}

@inline
function scatterAs<T>(from: usize, targets: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) store<T>(out + load<u32>(targets + 4 * i) * sizeof<T>(), load<T>(from + i * sizeof<T>()));
}

/** Sets `out[targets[i]]` to `from[i]`, for values of 1, 4, 8 or 16 bytes. */
export function scatterRows(from: In, width: u32, targets: In, count: usize, out: Out): void {
  if (width == 8) scatterAs<u64>(from, targets, count, out);
  else if (width == 4) scatterAs<u32>(from, targets, count, out);
  else if (width == 1) scatterAs<u8>(from, targets, count, out);
  else scatterAs<v128>(from, targets, count, out);
}

/** Sets `out[targets[i]]` to `first + i`. */
export function scatterNumbers(first: u32, targets: In, count: usize, out: Out): void {
  for (let i: usize = 0; i < count; i++) store<u32>(out + 4 * load<u32>(targets + 4 * i), first + i);
}

/** Goes on from `out[0]` with the lengths of the lists at `rows`, or of all lists. A NULL is empty. */
export function sumListLengths(offsets: In, nulls: In, rows: In, count: usize, out: Out): void {
  let end = load<u32>(out);
  for (let i: usize = 0; i < count; i++) {
    const row = rows ? load<u32>(rows + 4 * i) : i;
    if (!nulls || !load<u8>(nulls + row)) end += load<u32>(offsets + 4 * row, 4) - load<u32>(offsets + 4 * row);
    store<u32>(out + 4 * i, end, 4);
  }
}

/** Adds `amount` to each integer. */
export function shiftIntegers(from: In, count: usize, amount: i32, out: Out): void {
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) v128.store(out + 4 * i, i32x4.add(v128.load(from + 4 * i), i32x4.splat(amount)));
  for (; i < count; i++) store<i32>(out + 4 * i, load<i32>(from + 4 * i) + amount);
}
