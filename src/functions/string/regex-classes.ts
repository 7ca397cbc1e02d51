/** Java's named sets of characters, as classes for a JavaScript expression with the `v` flag. */

const POSIX: Readonly<Record<string, readonly [ascii: string, unicode: string]>> = {
  Lower: ['a-z', '\\p{Lowercase}'],
  Upper: ['A-Z', '\\p{Uppercase}'],
  ASCII: ['\\x00-\\x7f', '\\x00-\\x7f'],
  Alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  Digit: ['0-9', '\\p{Nd}'],
  Alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  Punct: ['\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', '\\p{P}'],
  Graph: ['\\x21-\\x7e', '[^\\p{White_Space}\\p{Cc}\\p{Cs}\\p{Cn}]'],
  Print: ['\\x20-\\x7e', '[^\\p{Zl}\\p{Zp}\\p{Cc}\\p{Cs}\\p{Cn}]'],
  Blank: ['\\x20\\t', '\\p{Zs}\\t'],
  Cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
  XDigit: ['0-9a-fA-F', '\\p{Nd}\\p{Hex_Digit}'],
  Space: ['\\x20\\t-\\r', '\\p{White_Space}'],
};

const ESCAPES: Readonly<Record<string, readonly [ascii: string, unicode?: string]>> = {
  d: POSIX.Digit,
  s: POSIX.Space,
  w: ['\\w', '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}'],
  h: ['\\x20\\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000'],
  v: ['\\n-\\r\\x85\\u2028\\u2029'],
};

/** By name in lower case, without `Is` or underscores. */
const PROPERTIES: Readonly<Record<string, string>> = {
  alphabetic: '\\p{Alphabetic}',
  letter: '\\p{L}',
  ideographic: '\\p{Ideographic}',
  lowercase: '\\p{Lowercase}',
  uppercase: '\\p{Uppercase}',
  titlecase: '\\p{Lt}',
  punctuation: '\\p{P}',
  control: '\\p{Cc}',
  whitespace: '\\p{White_Space}',
  hexdigit: POSIX.XDigit[1],
  assigned: '\\p{Assigned}',
  word: ESCAPES.w[1]!,
  ld: '\\p{L}\\p{Nd}',
  l1: '\\x00-\\xff',
  javalowercase: '\\p{Lowercase}',
  javauppercase: '\\p{Uppercase}',
  javaletter: '\\p{L}',
  javadigit: '\\p{Nd}',
  javaletterordigit: '\\p{L}\\p{Nd}',
  javaalphabetic: '\\p{Alphabetic}',
  javaspacechar: '\\p{Z}',
  javawhitespace: '\\t-\\r\\x1c-\\x1f[\\p{Z}--[\\xa0\\u2007\\u202f]]',
  inbasiclatin: '\\x00-\\x7f',
  incombiningdiacriticalmarks: '\\u0300-\\u036f',
  ingreek: '\\u0370-\\u03ff',
  incyrillic: '\\u0400-\\u04ff',
  inhebrew: '\\u0590-\\u05ff',
  inarabic: '\\u0600-\\u06ff',
  inhiragana: '\\u3040-\\u309f',
  inkatakana: '\\u30a0-\\u30ff',
  incjkunifiedideographs: '\\u4e00-\\u9fff',
};

/** For `\d`, `\S` and their like. Undefined when `letter` names no set. */
export function escapeClass(letter: string, unicode: boolean): string | undefined {
  const members = /[dswhv]/i.test(letter) ? ESCAPES[letter.toLowerCase()] : undefined;
  return members && `[${letter < 'a' ? '^' : ''}${(unicode && members[1]) || members[0]}]`;
}

/** The members of `\p{name}`. Undefined when the name is not known. */
export function propertyMembers(name: string, unicode: boolean, ignoreCase: boolean): string | undefined {
  const bare = name.replace(/^(Is|gc=|general_category=|sc=|script=)/, '');
  if (ignoreCase && (bare === 'Lower' || bare === 'Upper') && !unicode) return POSIX.Alpha[0];
  if (ignoreCase && /^(L[ult]|(java)?(Lower|Upper)(case)?)$/i.test(bare)) return '\\p{LC}';
  if (Object.hasOwn(POSIX, bare)) return POSIX[bare][Number(unicode || bare !== name)];
  const key = bare.toLowerCase().replaceAll('_', '');
  if (Object.hasOwn(PROPERTIES, key)) return PROPERTIES[key];
  if (!/^\w+$/.test(bare)) return undefined;
  const script = bare.toLowerCase().replace(/(?<![^_])./g, (letter) => letter.toUpperCase());
  const candidates = [...(bare.length <= 2 ? [`\\p{gc=${bare}}`] : []), ...(bare === name ? [] : [`\\p{sc=${script}}`])];
  return candidates.find(compiles);
}

function compiles(source: string): boolean {
  try {
    new RegExp(source, 'u');
    return true;
  } catch {
    return false;
  }
}
