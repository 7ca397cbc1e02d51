import { expect, test } from 'vitest';
import { resultText, useSession } from '../support/sql.js';

const spark = useSession();
const raw = String.raw;

// The results are those of Spark 4.1.2.
test.each([
  [`get_json_object('{"a":1.50}', '$.a')`, '1.5'],
  [`get_json_object('{"a":"😀"}', '$')`, raw`{"a":"\uD83D\uDE00"}`],
  [`get_json_object('{"a":[{"b":"x"}]}', '$.a[*].b')`, '"x"'],
  [`get_json_object('[[1,2],[3,[4]]]', '$[*][*]')`, '[1,2,3,4]'],
  [`get_json_object('{"a":null}', '$.a')`, 'NULL'],
  [`get_json_object('{"a":1} x', '$.a')`, '1'],
  [`get_json_object('12x', '$')`, 'NULL'],
  [`from_json('', 'a INT')`, 'NULL'],
  [`from_json('{"a":1', 'a INT')`, '{null}'],
  [`from_json('{"a":200,"b":300}', 'a TINYINT, b TINYINT')`, '{-56, null}'],
  [`from_json('{"a":86400,"b":5,"c":"5"}', 'a TIMESTAMP, b DATE, c DATE')`, '{1970-01-02 00:00:00, null, 1970-01-06}'],
  [`from_json('[{"a":"x","b":1}]', 'ARRAY<STRUCT<a: INT, b: INT>>')`, '[{null, 1}]'],
  [`from_json('{"a":"x"}', 'a INT, _corrupt_record STRING')`, '{null, {"a":"x"}}'],
  ['to_json(NULL)', 'NULL'],
  [`schema_of_json('{"a":[1,"x"],"c":{},"i":9223372036854775808}')`, 'STRUCT<a: ARRAY<STRING>, i: DECIMAL(19,0)>'],
  [`from_csv('1, 2', 'a INT, b INT')`, '{1, null}'],
  [`from_csv('1,2,3', 'a INT, b INT, _corrupt_record STRING')`, '{1, 2, 1,2,3}'],
  [`to_csv(named_struct('a', '#x', 'b', ' ', 'c', '#y'))`, '"#x","",#y'],
  [`to_csv(named_struct('a', NULL))`, 'NULL'],
  [`schema_of_csv('007, 1')`, 'STRUCT<_c0: INT, _c1: DOUBLE>'],
])('%s', async (call, expected) => {
  expect(await resultText(spark(), `SELECT ${call}`)).toBe(expected);
});

test.each([
  [`from_json('{"a":"x"}', 'a INT', map('mode', 'FAILFAST'))`, 'MALFORMED_RECORD_IN_PARSING'],
  [`from_csv('x', 'a INT', map('mode', 'DROPMALFORMED'))`, 'PARSE_MODE_UNSUPPORTED'],
  [`from_json('{}', 'a CHAR(3)')`, 'UNSUPPORTED_CHAR_OR_VARCHAR_AS_STRING'],
  [`from_json('{}', 'MAP<INT, INT>')`, 'INVALID_JSON_MAP_KEY_TYPE'],
])('%s is refused', async (call, condition) => {
  await expect(resultText(spark(), `SELECT ${call}`)).rejects.toThrow(condition);
});
