/** The functions that look into JSON text without a schema. Each gives NULL for text that is not JSON. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, field, INT, STRING } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { defineGenerator, defineScalar } from '../definition.js';
import { compactText } from './compact-text.js';
import { CLOSE_BRACE, CLOSE_BRACKET, JsonLexer, Token, unlessMalformed } from './lexer.js';
import { extractPath, parsePath, type PathStep } from './path.js';

const HIVE_SYNTAX = { allowSingleQuotes: true, allowUnquotedControlChars: true };

export const get_json_object = defineScalar({
  name: 'get_json_object',
  doc: 'The part of `json` at a `path` such as `$.items[0].name`, as text. `[*]` stands for every element.',
  params: [
    { name: 'json', type: STRING },
    { name: 'path', type: STRING },
  ],
  returns: STRING,
  nullable: true,
  infallible: true,
  bind() {
    const lexer = new JsonLexer(HIVE_SYNTAX);
    let lastPath: string | undefined;
    let steps: PathStep[] | undefined;
    return (json: string, path: string) => {
      if (path !== lastPath) steps = parsePath((lastPath = path));
      return steps ? unlessMalformed(() => extractPath(lexer.load(json), steps!), null) : null;
    };
  },
  examples: {
    'get_json_object(\'{"jam": {"fruit": "fig"}}\', \'$.jam.fruit\')': 'fig',
    'get_json_object(\'[{"n": 1}, {"n": 2}]\', \'$[*].n\')': '[1,2]',
  },
});

export const json_tuple = defineGenerator({
  name: 'json_tuple',
  doc: 'One row with a column of text for each `key` of a JSON object.',
  params: [
    { name: 'json', type: 'any' },
    { name: 'key', type: 'any', variadic: true },
  ],
  columns({ argTypes }) {
    if (argTypes.some(({ kind }) => kind !== 'string')) {
      throw new PartitaError('DATATYPE_MISMATCH.NON_STRING_TYPE', 'Every argument of json_tuple must be a string.');
    }
    return argTypes.slice(1).map((_, i) => field(`c${i}`, STRING));
  },
  bind() {
    const lexer = new JsonLexer(HIVE_SYNTAX);
    const readRow = (keys: readonly (string | null)[]): Value[] => {
      const row: Value[] = keys.map(() => null);
      for (let more = lexer.hasFirst(CLOSE_BRACE); more; more = lexer.hasNext(CLOSE_BRACE)) {
        const name = lexer.readKey();
        const token = lexer.next();
        if (token === Token.null || !keys.includes(name)) {
          lexer.skipRest(token);
          continue;
        }
        const text = token === Token.string ? lexer.stringText() : compactText(lexer, token, false);
        for (const [i, key] of keys.entries()) if (key === name) row[i] = text;
      }
      return row;
    };
    return (json: string | null, ...keys: (string | null)[]) => {
      const nulls = keys.map(() => null);
      return [unlessMalformed(() => (json !== null && lexer.load(json).next() === Token.object ? readRow(keys) : nulls), nulls)];
    };
  },
  examples: { 'SELECT c1 FROM json_tuple(\'{"jam": "fig", "jars": 3}\', \'jam\', \'jars\')': '3' },
});

export const json_array_length = defineScalar({
  name: 'json_array_length',
  doc: 'The number of elements of a JSON array, or NULL for any other text.',
  params: [{ name: 'json', type: STRING, strict: true }],
  returns: INT,
  nullable: true,
  infallible: true,
  bind() {
    const lexer = new JsonLexer(HIVE_SYNTAX);
    return (json: string) =>
      unlessMalformed(() => {
        if (lexer.load(json).next() !== Token.array) return null;
        let length = 0;
        for (let more = lexer.hasFirst(CLOSE_BRACKET); more; length++, more = lexer.hasNext(CLOSE_BRACKET)) lexer.skipValue();
        return length;
      }, null);
  },
  examples: { "json_array_length('[5, [6, 7]]')": '2', "json_array_length('{}')": 'NULL' },
});

export const json_object_keys = defineScalar({
  name: 'json_object_keys',
  doc: 'The keys of a JSON object in order, or NULL for any other text.',
  params: [{ name: 'json', type: STRING, strict: true }],
  returns: arrayOf(STRING),
  nullable: true,
  infallible: true,
  bind() {
    const lexer = new JsonLexer(HIVE_SYNTAX);
    return (json: string) =>
      unlessMalformed(() => {
        if (lexer.load(json).next() !== Token.object) return null;
        const keys: string[] = [];
        for (let more = lexer.hasFirst(CLOSE_BRACE); more; more = lexer.hasNext(CLOSE_BRACE)) {
          keys.push(lexer.readKey());
          lexer.skipValue();
        }
        return keys;
      }, null);
  },
  examples: { 'json_object_keys(\'{"jam": {"fruit": "fig"}, "jars": 3}\')': '[jam, jars]' },
});
