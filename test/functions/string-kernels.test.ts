/** The kernels of string functions, over several batches with NULLs, against plain models. */
import { createCipheriv } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { resultText, textRows, useSession } from '../support/sql.js';

const spark = useSession({ 'partita.batchRows': 128 });

const text = (units: Iterable<string>, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
const MIXED = "aaabZ1  .,'%+éÉßΣİ天😀\u0301\n";
const SENTENCE_PARTS = ['It', 'ran', 'U', 'été', 'Ж', '3', '14', '_', ' ', ' ', '. ', '\r\n', ...'.,:;?!\'’"()-@天'];
const BYTES = [0x41, 0x80, 0x9f, 0xa0, 0xbf, 0xc2, 0xe0, 0xe2, 0xed, 0xf0, 0xf4, 0xff];

const records = fc.record({
  s: fc.oneof(text(MIXED, 9), text(MIXED, 150), text('abAB ,', 70)),
  t: text(MIXED, 2),
  prose: text(SENTENCE_PARTS, 14),
  b: fc.array(fc.constantFrom(...BYTES), { maxLength: 130, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  n: fc.integer({ min: -3, max: 40 }),
});
const rows = fc.sample(records, { numRuns: 400, seed: 1 });
type Row = (typeof rows)[number];

beforeAll(() => {
  const given = [...rows, { s: null, t: null, prose: null, b: null, n: null }].map((row, id) => ({ id, ...row }));
  spark().createDataFrame(given, 'id INT, s STRING, t STRING, prose STRING, b BINARY, n INT').createOrReplaceTempView('data');
});

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex').toUpperCase();
const slice = (s: string, start: number, end?: number): string => [...s].slice(start, end).join('');

function distance(a: string[], b: string[]): number {
  let row = [0, ...b.map((_, j) => j + 1)];
  for (const [i, character] of a.entries()) {
    const next = [i + 1];
    for (const [j, other] of b.entries()) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(character !== other)));
    row = next;
  }
  return row[b.length];
}

function sentences(prose: string): string {
  const [bySentence, byWord] = (['sentence', 'word'] as const).map((granularity) => new Intl.Segmenter('en', { granularity }));
  const wordsOf = (sentence: string) =>
    Array.from(byWord.segment(sentence))
      .filter(({ isWordLike }) => isWordLike)
      .map(
        ({ segment, index }, i) =>
          (/^\p{L}-\p{L}$/u.test(sentence.slice(Math.max(index - 2, 0), index + 1)) ? '-' : i > 0 ? ', ' : '') + segment,
      );
  return `[${Array.from(bySentence.segment(prose), ({ segment }) => `[${wordsOf(segment).join('')}]`).join(', ')}]`;
}

const [KEY, NONCE] = ['sixteen byte key', 'twelve bytes'];

function encrypted(mode: string, iv: string, bytes: Buffer, aad?: string): string {
  const cipher = createCipheriv(`aes-128-${mode}` as 'aes-128-gcm', KEY, iv);
  if (aad !== undefined) cipher.setAAD(Buffer.from(aad));
  return hex(
    Buffer.concat([Buffer.from(iv), cipher.update(bytes), cipher.final(), ...(aad === undefined ? [] : [cipher.getAuthTag()])]),
  );
}

test.each<[string, (row: Row) => unknown]>([
  ['upper(s) || lower(s)', ({ s }) => s.toUpperCase() + s.toLowerCase()],
  [
    "initcap(replace(s, 'ß'))",
    ({ s }) =>
      s
        .replaceAll('ß', '')
        .replace(
          /([^ ])[^ ]*/gu,
          (word, first: string) => first.toUpperCase() + word.toLowerCase().slice(first.toLowerCase().length),
        ),
  ],
  ['reverse(s)', ({ s }) => [...s].reverse().join('')],
  ["translate(s, 'a😀é', '天x')", ({ s }) => s.replaceAll('a', '天').replaceAll('😀', 'x').replaceAll('é', '')],
  ["trim('a😀 ' FROM s)", ({ s }) => s.replace(/^[a😀 ]+|[a😀 ]+$/gu, '')],
  ['right(s, n)', ({ s, n }) => (n > 0 ? slice(s, -n) : '')],
  ['overlay(s, t, 3, abs(n))', ({ s, t, n }) => slice(s, 0, 2) + t + slice(s, 2 + Math.abs(n))],
  ['repeat(t, n)', ({ t, n }) => t.repeat(Math.max(n, 0))],
  ['elt(1 + abs(n) % 2, s, t)', ({ s, t, n }) => (n % 2 === 0 ? s : t)],
  ['concat_ws(t, array(), array(NULL, s), array(NULL), array(s, t))', ({ s, t }) => [s, s, t].join(t)],
  [
    "substring_index(s, 'a', 2) || substring_index(s, ' ', -2)",
    ({ s }) => s.split('a').slice(0, 2).join('a') + s.split(' ').slice(-2).join(' '),
  ],
  ['find_in_set(t, s)', ({ s, t }) => s.split(',').indexOf(t) + 1],
  ['levenshtein(s, reverse(s) || t)', ({ s, t }) => distance([...s], [...[...s].reverse(), ...t])],
  [
    "s LIKE '%' || replace(t, '%', '_') || '%'",
    ({ s, t }) => new RegExp(t.replace(/[.+]/g, '\\$&').replaceAll('%', '.'), 'su').test(s),
  ],
  ["regexp_replace(s, '[^a-z]+', t)", ({ s, t }) => s.replace(/[^a-z]+/gu, t)],
  ["regexp_instr(s, 'a+b')", ({ s }) => s.search(/a+b/) + 1],
  ["regexp_extract_all(s, '(a+)(b)?', 2)", ({ s }) => `[${Array.from(s.matchAll(/(a+)(b)?/g), (match) => match[2]).join(', ')}]`],
  ["split(s, 'aa', 3)", ({ s }) => `[${s.replace('aa', '\0').replace('aa', '\0').replaceAll('\0', ', ')}]`],
  ['url_encode(s)', ({ s }) => new URLSearchParams({ s }).toString().slice(2)],
  ['url_decode(url_encode(s))', ({ s }) => s],
  ["url_decode(regexp_replace(hex(b), '..', '%$0'))", ({ b }) => b.toString()],
  ['hex(make_valid_utf8(b))', ({ b }) => hex(Buffer.from(b.toString()))],
  ["encode(b, 'UTF-16LE')", ({ b }) => hex(Buffer.from(b.toString(), 'utf16le'))],
  ["decode(encode(s, 'UTF-16'), 'UTF-16') || decode(encode(s, 'UTF-32'), 'UTF-32')", ({ s }) => s + s],
  ['base64(b)', ({ b }) => b.toString('base64').replace(/.{76}(?!$)/g, '$&\r\n')],
  ['unbase64(base64(b)) || unhex(lower(hex(b)))', ({ b }) => hex(b) + hex(b)],
  ['sentences(prose)', ({ prose }) => sentences(prose)],
  [`aes_encrypt(b, '${KEY}', 'ECB')`, ({ b }) => encrypted('ecb', '', b)],
  [`aes_encrypt(b, '${KEY}', 'CBC', 'PKCS', '${KEY}')`, ({ b }) => encrypted('cbc', KEY, b)],
  [`aes_encrypt(b, '${KEY}', 'GCM', 'NONE', '${NONCE}', s)`, ({ b, s }) => encrypted('gcm', NONCE, b, s)],
  [`aes_decrypt(aes_encrypt(b, '${KEY}', 'CBC'), '${KEY}', 'CBC')`, ({ b }) => hex(b)],
  [`aes_decrypt(aes_encrypt(b, '${KEY}', 'ECB'), '${KEY}', 'ECB')`, ({ b }) => hex(b)],
  [`try_aes_decrypt(overlay(aes_encrypt(b, '${KEY}'), binary(t), 20, 0), '${KEY}')`, ({ b, t }) => (t === '' ? hex(b) : 'NULL')],
])('%s', async (sql, model) => {
  const found = await textRows(spark(), `SELECT ${sql} FROM data ORDER BY id`);
  expect(found.flat()).toEqual([...rows.map((row) => String(model(row))), 'NULL']);
});

test('each row is encrypted with an initialization vector of its own', async () => {
  expect(await resultText(spark(), `SELECT count(DISTINCT aes_encrypt(left(b, 0), '${KEY}')) FROM data`)).toBe('400');
});

test.each([
  ['https://u:p@a-b.example.:80/x/y?k=1#top', 'https, u:p@a-b.example.:80, u:p, a-b.example., /x/y, k=1, top'],
  ['//[::1]:8080?', 'NULL, [::1]:8080, NULL, [::1], , , NULL'],
  ['http://10.0.0.256/', 'http, 10.0.0.256, NULL, NULL, /, NULL, NULL'],
  ['http://a_b.example', 'http, a_b.example, NULL, NULL, , NULL, NULL'],
  ['mailto:a@b.example#c', 'mailto, NULL, NULL, NULL, NULL, NULL, c'],
  ['/é/a:b', 'NULL, NULL, NULL, NULL, /é/a:b, NULL, NULL'],
  ...['http://', 'a/%2', '/a\u2003b', '/[a]', '1a://b', '#a#b', 'a:'].map((url) => [url, Array(7).fill('NULL').join(', ')]),
])('the parts of %s', async (url, parts) => {
  const calls = 'PROTOCOL AUTHORITY USERINFO HOST PATH QUERY REF'.split(' ').map((part) => `try_parse_url('${url}', '${part}')`);
  expect(await resultText(spark(), `SELECT ${calls.join(', ')}`)).toBe(parts);
});

test.each([
  ["parse_url('?ab=1&b=é&a.b=3', 'QUERY', 'b')", 'é'],
  ["parse_url('?é=1&a-b=é2&a.b=3', 'QUERY', 'a.b')", 'é2'],
  [
    "array(try_to_binary('QQ=', 'base64'), try_to_binary('Q.Q==', 'base64'), try_to_binary('Q Q== ', 'base64'))",
    '[null, null, A]',
  ],
  // Spark 4.1.2 gives these for text that is not valid UTF-8.
  ["string(X'C3617862') LIKE '%a_b%'", 'true'],
  ["ascii(string(X'C3'))", '65533'],
  ["hex(overlay(string(X'E2824142'), 'x', 2))", 'E2824178'],
  ["hex(decode(X'0000DC80', 'UTF-32'))", '3F'],
  ["hex(substring_index(string(X'41C3A942'), string(X'A9'), 1))", '41C3'],
  ["format_string('%.2f %.2f %,.0f %.1f', 1.005D, 0.125D, 999999.5D, -0.01D)", '1.01 0.13 1,000,000 -0.0'],
  ["format_string('[%3s][%-4.2S][%#06x]', '😀', 'éab', 255)", '[ 😀][ÉA  ][0x00ff]'],
])('%s', async (sql, result) => {
  expect(await resultText(spark(), `SELECT ${sql}`)).toBe(result);
});
