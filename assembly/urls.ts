// URLs, as `java.net.URI` reads them.
import { In, Out } from './arrays';
import { findPart, firstBits, inRange, intAt, lengthAt, setInt, startAt } from './text';
import { characterAt, pointOf } from './utf8';

// In the order of PARTS in src/functions/string/url.ts. Any other number asks for nothing.
const enum Part { Protocol, Authority, UserInfo, Host, Path, Query, File, Ref }

const HASH = 0x23, PERCENT = 0x25, AMPERSAND = 0x26, PLUS = 0x2b, DASH = 0x2d, DOT = 0x2e, SLASH = 0x2f, COLON = 0x3a;
const EQUALS = 0x3d, QUESTION = 0x3f, AT_SIGN = 0x40, OPENING = 0x5b, CLOSING = 0x5d, UNDERSCORE = 0x5f;

@inline
function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

@inline
function isLetter(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26;
}

@inline
function isHexDigit(byte: u32): bool {
  return isDigit(byte) | ((byte | 0x20) - 0x61 < 6);
}

@inline
function equalTo(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

/** The first of a byte, or else `end`. */
@inline
function findByte(at: usize, end: usize, byte: i32): usize {
  let marks = 0;
  while (at < end && (marks = i8x16.bitmask(equalTo(v128.load(at), byte))) == 0) at += 16;
  return min(at + ctz(marks), end);
}

@inline
function hasBracket(at: usize, end: usize): bool {
  return findByte(at, end, OPENING) < end || findByte(at, end, CLOSING) < end;
}

/** Refuses controls, spaces of any kind, `"<>\^{|}` and the backtick, and a % without two hexadecimal digits. */
@inline
function hasLegalCharacters(at: usize, end: usize): bool {
  for (; at < end; at += 16) {
    const bytes = v128.load(at), present = firstBits(<i32>(end - at));
    const paired = v128.or(bytes, i8x16.splat(2));
    const signs = v128.or(v128.or(equalTo(paired, 0x3e), equalTo(paired, 0x5e)), v128.or(equalTo(bytes, 0x22), equalTo(bytes, 0x60)));
    const blanks = v128.or(inRange(bytes, 0, 0x21), equalTo(bytes, 0x7f));
    if (i8x16.bitmask(v128.or(v128.or(signs, blanks), inRange(bytes, 0x7b, 3))) & present) return false;
    const doubtful = v128.or(equalTo(bytes, PERCENT), v128.or(equalTo(bytes, 0xc2), inRange(bytes, 0xe1, 3)));
    for (let marks = i8x16.bitmask(doubtful) & present; marks != 0; marks &= marks - 1) {
      const found = at + ctz(marks), point = pointOf(characterAt(found, <i32>(end - found)));
      if (point == PERCENT) {
        if (found + 3 > end || !isHexDigit(load<u8>(found, 1)) || !isHexDigit(load<u8>(found, 2))) return false;
      } else if (point <= 0xa0 || point - 0x2000 <= 10 || point - 0x2028 < 2 || point == 0x1680 || point == 0x202f || point == 0x205f || point == 0x3000) {
        return false;
      }
    }
  }
  return true;
}

@inline
function isScheme(at: usize, end: usize): bool {
  if (at == end || !isLetter(load<u8>(at))) return false;
  for (; at < end; at++) {
    const byte = load<u8>(at);
    if (!isLetter(byte) && !isDigit(byte) && byte != PLUS && byte != DASH && byte != DOT) return false;
  }
  return true;
}

/** An IPv6 address with perhaps a zone, and its brackets. */
function isBracketedAddress(start: usize, end: usize): bool {
  const zone = findByte(start, --end, PERCENT);
  if (load<u8>(end) != CLOSING || zone <= start + 1 || zone + 1 == end) return false;
  for (let at = start + 1; at < end; at++) {
    const byte = load<u8>(at);
    const fits = at < zone ? isHexDigit(byte) || byte == COLON || byte == DOT : at == zone || isLetter(byte) || isDigit(byte) || byte == UNDERSCORE;
    if (!fits) return false;
  }
  return true;
}

function isDottedAddress(at: usize, end: usize): bool {
  for (let numbers = 1; numbers <= 4; numbers++, at++) {
    const first = at;
    for (let value = 0; at < end && isDigit(load<u8>(at)); at++) if ((value = 10 * value + load<u8>(at) - 0x30) > 255) return false;
    if (at == first || at == end || load<u8>(at) != DOT) return at > first && at == end && numbers == 4;
  }
  return false;
}

/** The last label of a name of several must start with a letter, so that it cannot be taken for an address. */
function isHostName(start: usize, end: usize): bool {
  if (start < end && load<u8>(end - 1) == DOT) end--;
  let lastLabel = start;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at), present = firstBits(<i32>(end - at));
    const isPlain = v128.or(inRange(v128.or(bytes, i8x16.splat(0x20)), 0x61, 26), inRange(bytes, 0x30, 10));
    for (let marks = (i8x16.bitmask(isPlain) ^ 0xffff) & present; marks != 0; marks &= marks - 1) {
      const sign = at + ctz(marks), byte = load<u8>(sign);
      if (sign == lastLabel || sign + 1 == end || (byte == DOT ? load<u8>(sign - 1) == DASH : byte != DASH)) return false;
      if (byte == DOT) lastLabel = sign + 1;
    }
  }
  return start < end && (lastLabel == start || isLetter(load<u8>(lastLabel)));
}

/** Where a host that is followed by a port or by nothing ends, or 0. */
function endOfHost(start: usize, end: usize): usize {
  const isBracketed = start < end && load<u8>(start) == OPENING;
  const hostEnd = findByte(isBracketed ? findByte(start, end, CLOSING) : start, end, COLON);
  for (let at = hostEnd + 1; at < end; at++) if (!isDigit(load<u8>(at))) return 0;
  return (isBracketed ? isBracketedAddress(start, hostEnd) : isHostName(start, hostEnd) || isDottedAddress(start, hostEnd)) ? hostEnd : 0;
}

// In place of a part's bounds.
const MISSING: u64 = 0;
const INVALID: u64 = 1;

@inline
function bounds(start: usize, end: usize): u64 {
  return (<u64>end << 32) | <u64>start;
}

function partOf(start: usize, end: usize, part: i32): u64 {
  const ref = findByte(start, end, HASH), query = findByte(start, ref, QUESTION);
  if (!hasLegalCharacters(start, end) || findByte(ref + 1, end, HASH) < end) return INVALID;
  const slash = findByte(start, query, SLASH), colon = findByte(start, slash, COLON);
  const hasScheme = colon < slash;
  if (hasScheme && !isScheme(start, colon)) return INVALID;
  // An opaque URL, such as mailto:name@example.com, has no path.
  const isOpaque = hasScheme && (colon + 1 != slash || slash == query);
  if (isOpaque && colon + 1 == ref) return INVALID;
  let path = hasScheme ? colon + 1 : start;
  if (!isOpaque && path + 2 <= query && load<u16>(path) == 0x2f2f) {
    const authority = path + 2;
    if (authority == end) return INVALID;
    path = findByte(authority, query, SLASH);
    if (hasBracket(path, query)) return INVALID;
    const isBracketed = hasBracket(authority, path);
    if (isBracketed || part == Part.Host || part == Part.UserInfo) {
      const sign = findByte(authority, path, AT_SIGN), host = sign < path ? sign + 1 : authority;
      const hostEnd = endOfHost(host, path);
      if (isBracketed && (!hostEnd || hasBracket(authority, host))) return INVALID;
      if (part == Part.Host && hostEnd) return bounds(host, hostEnd);
      if (part == Part.UserInfo && hostEnd && sign < path) return bounds(authority, sign);
    }
    if (part == Part.Authority && authority < path) return bounds(authority, path);
  } else if (!isOpaque && hasBracket(path, query)) {
    return INVALID;
  }
  if (part == Part.Protocol && hasScheme) return bounds(start, colon);
  if (part == Part.Ref && ref < end) return bounds(ref + 1, end);
  if (isOpaque) return MISSING;
  if (part == Part.Query && query < ref) return bounds(query + 1, ref);
  return part == Part.Path ? bounds(path, query) : part == Part.File ? bounds(path, ref) : MISSING;
}

/** A part is `missing` too where the URL is `invalid`. */
export function pickUrlParts(data: In, starts: In, ends: In, parts: In, count: i32, outStarts: Out, outEnds: Out, missing: Out, invalid: Out): void {
  for (let row = 0; row < count; row++) {
    const found = partOf(data + intAt(starts, row), data + intAt(ends, row), intAt(parts, row));
    setInt(outStarts, row, found > INVALID ? <i32>found - <i32>data : 0);
    setInt(outEnds, row, found > INVALID ? <i32>(found >> 32) - <i32>data : 0);
    store<u8>(missing + row, found <= INVALID);
    store<u8>(invalid + row, found == INVALID);
  }
}

/** Whether a regular expression would take the key as plain text. It errs towards no. */
@inline
function isPlainKey(key: usize, length: i32): bool {
  for (let i = 0; i < length; i++) {
    const byte = load<u8>(key + i);
    if (!isLetter(byte) && !isDigit(byte) && byte != UNDERSCORE && byte != DASH && byte != PERCENT && byte < 0x80) return false;
  }
  return length > 0;
}

/** The value after each row's `key=` in a query. A key that may be a pattern is only flagged. */
export function pickParameters(
  data: In, starts: In, ends: In, keys: In, keyStarts: In, keyEnds: In, count: i32, outStarts: Out, outEnds: Out, missing: Out, arePatterns: Out,
): void {
  let known: usize = 0, knownLength = 0, isPlain = false;
  for (let row = 0; row < count; row++) {
    const start = intAt(starts, row), end = intAt(ends, row), key = startAt(keys, keyStarts, row), length = lengthAt(keyStarts, keyEnds, row);
    if (key != known || length != knownLength) isPlain = isPlainKey((known = key), (knownLength = length));
    let at = isPlain ? start : -1;
    for (; at >= 0 && (at = findPart(data, at, end - 1, key, length)) >= 0; at++)
      if ((at == start || load<u8>(data + at - 1) == AMPERSAND) && load<u8>(data + at + length) == EQUALS) break;
    setInt(outStarts, row, at < 0 ? 0 : at + length + 1);
    setInt(outEnds, row, at < 0 ? 0 : <i32>(findByte(data + at + length + 1, data + end, AMPERSAND) - data));
    store<u8>(missing + row, at < 0);
    store<u8>(arePatterns + row, !isPlain);
  }
}
