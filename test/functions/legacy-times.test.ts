// The expected values are those of Spark 4.1.2.
import { describe, expect, test } from 'vitest';
import { toGregorianInstant } from '../../src/functions/datetime/hybrid-calendar.js';
import { timeZoneNamed } from '../../src/functions/datetime/time-zone.js';
import { resultText, useSession } from '../support/sql.js';

const session = useSession({ 'spark.sql.session.timeZone': 'America/New_York' });

function under(policy: string, expression: string): Promise<string> {
  const spark = session().newSession();
  spark.conf.set('spark.sql.legacy.timeParserPolicy', policy);
  return resultText(spark, `SELECT ${expression}`);
}

describe('LEGACY', () => {
  test.each([
    ['2020-1-5 and more', 'yyyy-MM-dd', '2020-01-05 00:00:00', '2020-01-05 00:00:00'],
    ['2020-02-30', 'yyyy-MM-dd', 'NULL', '2020-03-01 00:00:00'],
    ['1000-02-29', 'yyyy-MM-dd', '1000-03-01 00:00:00', '1000-03-01 00:00:00'],
    ['12/31/99', 'M/d/yy', '1999-12-31 00:00:00', '1999-12-31 00:00:00'],
    ['1/5/2020', 'M/d/yy', '2020-01-05 00:00:00', '2020-01-05 00:00:00'],
    ['1/5/20', 'MM/dd/yyyy', '0020-01-05 00:00:00', '0020-01-05 00:00:00'],
    ['2020015', 'yyyyMMdd', '2020-01-05 00:00:00', '2020-01-05 00:00:00'],
    ['05-January-20', 'dd-MMM-yy', '2020-01-05 00:00:00', '2020-01-05 00:00:00'],
    ['01.5', 'ss.S', '1970-01-01 00:00:01.005', '1970-01-01 00:00:01.5'],
    ['01.123456', 'ss.SSSSSS', 'NULL', '1970-01-01 00:00:01.123456'],
    ['12:30', 'hh:mm', '1970-01-01 00:30:00', '1970-01-01 00:30:00'],
    ['13:30 PM', 'hh:mm a', 'NULL', '1970-01-02 01:30:00'],
    ['2020-03-08 02:30', 'yyyy-MM-dd HH:mm', 'NULL', '2020-03-08 03:30:00'],
    ['Sun Jan 05 10:00 PDT 2020', 'EEE MMM dd HH:mm zzz yyyy', '2020-01-05 12:00:00', '2020-01-05 12:00:00'],
    ['Mon 2020-01-05', 'E yyyy-MM-dd', 'NULL', '2020-01-05 00:00:00'],
    ['2020-01-05 10+01:30', 'yyyy-MM-dd HHXXX', '2020-01-05 03:30:00', '2020-01-05 03:30:00'],
    ['2020-06-15', 'YYYY-MM-dd', '2019-12-29 00:00:00', '2020-06-15 00:00:00'],
    ['2020-10 Wed', 'yyyy-ww EEE', '2020-03-04 00:00:00', '2020-03-04 00:00:00'],
  ])('reads %s by %s, in a function and in CSV', async (text, pattern, ...expected) => {
    const field = `from_csv('${text}', 'a TIMESTAMP', map('timestampFormat', '${pattern}')).a`;
    expect(await under('LEGACY', `try_to_timestamp('${text}', '${pattern}'), ${field}`)).toBe(expected.join(', '));
  });

  test.each([
    ['2020-12-27 00:05:06.012345', 'YYYY-ww u W F', '2021-01 7 5 4'],
    ['2020-12-27 00:05:06.012345', 'yy MMMMM ddd EEEE aa kk [S] SSSS', '20 December 027 Sunday AM 24 [12] 0012'],
    ['2019-07-31 23:59:59', 'z Z X XXX', 'EDT -0400 -04 -04:00'],
    ['1850-03-04 10:00:00', 'HH:mm Z', '10:00 -0500'],
    ['1000-03-01 00:00:00', 'yyyy-MM-dd E D', '1000-03-01 Fri 61'],
    ['-0044-03-15 00:00:00', 'yyyy G', '0045 BC'],
  ])('writes %s by %s', async (time, pattern, expected) => {
    expect(await under('LEGACY', `date_format(TIMESTAMP '${time}', '${pattern}')`)).toBe(expected);
  });

  test.each([
    ["unix_timestamp('2020-11-01 01:30:00.5')", String(Date.UTC(2020, 10, 1, 6, 30) / 1000)],
    ["to_date('2020-1-5 x', 'yyyy-MM-dd')", '2020-01-05'],
    [`from_json('{"a":"2020-13-45"}', 'a DATE').a`, '2021-02-14'],
    ["from_csv('2020-01-05', 'a DATE', map('dateFormat', 'dd/MM/yyyy')).a", '2020-01-05'],
    ["to_csv(struct(TIMESTAMP '2020-01-05 00:00:01.25'), map('timestampFormat', 'Y ss.SSSSSS'))", '2020 01.250000'],
    ["schema_of_csv('2020-01-05,2020-01-05T10:00:00.000Z')", 'STRUCT<_c0: STRING, _c1: TIMESTAMP>'],
  ])('%s', async (expression, expected) => {
    expect(await under('LEGACY', expression)).toBe(expected);
  });

  test('leaves TIMESTAMP_NTZ alone', async () => {
    await expect(under('LEGACY', "to_timestamp_ntz('2020-1-5', 'yyyy-MM-dd')")).rejects.toThrow(/CANNOT_PARSE_TIMESTAMP/);
  });
});

describe('EXCEPTION', () => {
  test.each([
    "try_to_timestamp('2020-1-5', 'yyyy-MM-dd')",
    "try_to_date('2020-01-05 10:00', 'yyyy-MM-dd')",
    "from_csv('2020-13-45', 'a DATE')",
    `from_json('{"a":"1/5/2020"}', 'a TIMESTAMP', map('timestampFormat', 'MM/dd/yyyy'))`,
  ])('refuses %s, which CORRECTED makes NULL', async (expression) => {
    await expect(under('EXCEPTION', expression)).rejects.toThrow(/PARSE_DATETIME_BY_NEW_PARSER/);
    expect(await under('CORRECTED', expression)).toMatch(/^(NULL|\{null\})$/);
  });

  test('has nothing against text that neither parser reads, or against inference', async () => {
    const expression = "try_to_timestamp('2020-02-30', 'yyyy-MM-dd'), schema_of_csv('2020-13-45')";
    expect(await under('EXCEPTION', expression)).toBe('NULL, STRUCT<_c0: STRING>');
  });
});

test.each([
  // These have no history before 1900 in Spark's tables.
  ['CET', '1850-06-01T00:00:00Z', 0],
  ['EST5EDT', '1850-06-01T00:00:00Z', 0],
  ['Europe/Paris', '1850-06-01T00:00:00Z', 3039],
  // The standard offset was +06:00 when they were made.
  ['Asia/Almaty', '1850-06-01T00:00:00Z', 3132],
  ['Europe/Uzhgorod', '1890-09-30T21:30:47Z', 1848],
  ['Europe/Uzhgorod', '1890-09-30T21:30:48Z', 3600],
  // The clocks showed 12:00 to 12:07:02 twice that day, and the second is meant.
  ['America/Los_Angeles', '1883-11-18T19:59:59Z', -422],
  ['America/Los_Angeles', '1883-11-18T20:00:00Z', 0],
])('a legacy instant of %s at %s moves by %i seconds', (zone, time, seconds) => {
  const micros = Date.parse(time) * 1000;
  expect(toGregorianInstant(micros, timeZoneNamed(zone))).toBe(micros + seconds * 1e6);
});
