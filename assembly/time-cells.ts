// Reads dates and times whose numbers stand at fixed places, such as `31/12/2024 23:59`. Cell `i` is `data[starts[i]..ends[i])`.
import { In, Out } from './arrays';
import { epochDay, isValidDate } from './calendar';

/** `layoutTable` in src/functions/datetime/time-layout.ts says what each field means. */
@unmanaged
class Layout {
  firstBytes: v128;
  laterBytes: v128;
  firstAlternatives: v128;
  laterAlternatives: v128;
  length: u32;
  digitPlaces: u32;
  year: i32;
  month: i32;
  day: i32;
  hour: i32;
  minute: i32;
  second: i32;
  fractionDigits: u32;
  takesOffset: u32;
  hasOptionalEnd: u32;
}

// As `Outcome` in src/functions/datetime/read-times.ts.
const WITH_OFFSET: u8 = 0;
const WALL_CLOCK: u8 = 1;
const MISSED: u8 = 2;

const NANOS_PER_DIGIT = memory.data<u32>([0, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1]);

@inline
function isDigit(at: usize): bool {
  return <u32>load<u8>(at) - 0x30 <= 9;
}

/** 0 for a field that the layout lacks, whose place is negative. */
@inline
function twoDigits(start: usize, place: i32): u32 {
  const pair = <u32>load<u16>(start + <usize>place) & 0x0f0f & ~(place >> 31);
  return ((pair * 0x0a01) >> 8) & 0xff;
}

/** A bit for each of 16 bytes that is what its place asks for. */
@inline
function matchingPlaces(bytes: v128, expected: v128, alternatives: v128, digitPlaces: u32, zeros: v128, tens: v128): u32 {
  const literals = i8x16.bitmask(v128.or(i8x16.eq(bytes, expected), i8x16.eq(bytes, alternatives)));
  const digits = i8x16.bitmask(i8x16.lt_u(i8x16.sub(bytes, zeros), tens));
  return (literals & ~digitPlaces) | (digits & digitPlaces);
}

/** `+05:30` in seconds, or the least integer. */
@inline
function offsetAt(at: usize): i32 {
  const sign = 0x2c - <i32>load<u8>(at);
  const isSpelled = abs(sign) == 1 && isDigit(at + 1) && isDigit(at + 2) && load<u8>(at, 3) == 0x3a && isDigit(at + 4) && isDigit(at + 5);
  const hours = twoDigits(at, 1);
  const minutes = twoDigits(at, 4);
  return isSpelled && hours < 18 && minutes < 60 ? sign * <i32>(3600 * hours + 60 * minutes) : i32.MIN_VALUE;
}

/**
 * Writes seconds from 1970 and microseconds, both as doubles, and each cell's outcome. `inset` bytes are left out at each end of a
 * cell. A time without an offset is taken to have `usualOffset`. Returns the number of cells that it missed.
 */
export function readTimeCells(
  data: In, starts: In, ends: In, count: usize, inset: u32, table: In, usualOffset: i32, seconds: Out, fractions: Out, outcomes: Out,
): u32 {
  const layout = changetype<Layout>(table);
  const length = layout.length;
  const places = <u32>((<u64>1 << length) - 1);
  const zeros = i8x16.splat(0x30);
  const tens = i8x16.splat(10);
  let read: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    store<u8>(outcomes + i, MISSED);
    if (load<u32>(ends + 4 * i) - load<u32>(starts + 4 * i) < length + 2 * inset) continue;
    const start = data + load<u32>(starts + 4 * i) + inset;
    const end = data + load<u32>(ends + 4 * i) - inset;
    const first = matchingPlaces(v128.load(start), layout.firstBytes, layout.firstAlternatives, layout.digitPlaces, zeros, tens);
    const later = matchingPlaces(v128.load(start, 16), layout.laterBytes, layout.laterAlternatives, layout.digitPlaces >> 16, zeros, tens);
    const year = <i64>(100 * twoDigits(start, layout.year) + twoDigits(start, layout.year + 2));
    const month = twoDigits(start, layout.month);
    const day = twoDigits(start, layout.day);
    const hour = twoDigits(start, layout.hour);
    const minute = twoDigits(start, layout.minute);
    const second = twoDigits(start, layout.second);
    if (((first | (later << 16)) & places) != places || hour > 23 || minute > 59 || second > 59 || !isValidDate(year, month, day)) continue;

    let at = start + length;
    let micros: u32 = 0;
    if (layout.fractionDigits != 0 && at < end && load<u8>(at) == 0x2e) {
      const digits = ++at;
      for (const last = min(end, digits + layout.fractionDigits); at < last && isDigit(at); at++) micros = 10 * micros + <u32>load<u8>(at) - 0x30;
      if (at == digits) continue;
      micros = (micros * load<u32>(NANOS_PER_DIGIT + 4 * (at - digits))) / 1000;
    } else if (layout.fractionDigits != 0 && !layout.hasOptionalEnd) {
      continue;
    }

    let offset = usualOffset;
    if (at < end) {
      offset = !layout.takesOffset ? i32.MIN_VALUE : end - at == 6 ? offsetAt(at) : end - at == 1 && load<u8>(at) == 0x5a ? 0 : i32.MIN_VALUE;
      if (offset == i32.MIN_VALUE) continue;
    } else if (layout.takesOffset && !layout.hasOptionalEnd) {
      continue;
    }
    const sinceMidnight: i32 = 3600 * hour + 60 * minute + second - offset;
    const total = epochDay(year, month, day) * 86400 + <i64>sinceMidnight;
    store<f64>(seconds + 8 * i, <f64>total);
    store<f64>(fractions + 8 * i, <f64><i32>micros);
    store<u8>(outcomes + i, at < end ? WITH_OFFSET : WALL_CLOCK);
    read++;
  }
  return count - read;
}
