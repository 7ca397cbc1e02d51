import { createToken, EOF, Lexer, type TokenType } from 'chevrotain';

/** As in Spark, none is reserved: each is also an `Identifier`, and the grammar decides by what stands around it. */
export const KEYWORDS = [
  'ALL', 'ALTER', 'ANALYZE', 'AND', 'ANTI', 'ANY', 'AS', 'ASC', 'BETWEEN', 'BOTH', 'BUCKET', 'BUCKETS', 'BY', 'CACHE', 'CASCADE',
  'CASE', 'CAST',
  'CATALOGS', 'CLEAR', 'CLUSTER', 'CLUSTERED', 'CODEGEN', 'COLLATE', 'COLUMNS', 'COMMENT', 'COST', 'CREATE', 'CROSS', 'CUBE', 'CURRENT',
  'DATABASE', 'DATABASES', 'DBPROPERTIES', 'DESC', 'DESCRIBE', 'DISTINCT', 'DISTRIBUTE', 'DIV', 'DROP', 'ELSE', 'END', 'ESCAPE', 'EXCEPT',
  'EXCLUDE', 'EXISTS', 'EXPLAIN', 'EXTENDED', 'EXTERNAL', 'EXTRACT', 'FALSE', 'FILTER', 'FIRST', 'FOLLOWING', 'FOR', 'FORMATTED', 'FROM',
  'FULL', 'FUNCTION', 'FUNCTIONS', 'GLOBAL', 'GROUP', 'GROUPING', 'HAVING', 'IDENTIFIER', 'IF', 'IGNORE', 'ILIKE', 'IN', 'INCLUDE',
  'INNER', 'INSERT', 'INTERSECT', 'INTERVAL', 'INTO', 'IS', 'JOIN', 'LAST', 'LATERAL', 'LAZY', 'LEADING', 'LEFT', 'LEVEL', 'LIKE',
  'LIMIT', 'LOCAL', 'LOCATION', 'MAX', 'MINUS', 'NAME', 'NAMESPACE', 'NAMESPACES', 'NATURAL', 'NOT', 'NULL', 'NULLS', 'OF', 'OFFSET',
  'ON', 'OPTIONS', 'OR', 'ORDER', 'OUT', 'OUTER', 'OVER', 'OVERLAY', 'OVERWRITE', 'PARTITION', 'PARTITIONED', 'PARTITIONS', 'PERCENT',
  'PIVOT', 'PLACING', 'POSITION', 'PRECEDING', 'PROPERTIES', 'PURGE', 'QUERY', 'RANGE', 'RECURSION', 'RECURSIVE', 'REFRESH', 'REGEXP',
  'RENAME', 'REPEATABLE', 'REPLACE', 'RESET', 'RESPECT', 'RESTRICT', 'RIGHT', 'RLIKE', 'ROLLUP', 'ROW', 'ROWS', 'SCHEMA', 'SCHEMAS',
  'SELECT', 'SEMI', 'SET', 'SETS', 'SHOW', 'SOME', 'SORT', 'SORTED', 'STORED', 'SUBSTR', 'SUBSTRING', 'SYSTEM', 'TABLE', 'TABLES',
  'TABLESAMPLE', 'TBLPROPERTIES', 'TEMP', 'TEMPORARY', 'THEN', 'TIME', 'TO', 'TRAILING', 'TRIM', 'TRUE', 'TRUNCATE', 'TRY_CAST',
  'UNBOUNDED', 'UNCACHE', 'UNION', 'UNKNOWN', 'UNPIVOT', 'USE', 'USER', 'USING', 'VALUES', 'VIEW', 'VIEWS', 'WHEN', 'WHERE', 'WINDOW',
  'WITH', 'WITHIN', 'ZONE',
] as const;

/** Each comes before any that it starts with. */
export const SYMBOLS = [
  '<=>', '>>>', '<=', '>=', '<>', '!=', '!<', '!>', '==', '=>', '->', '<<', '>>', '||', '|>', '::',
  '(', ')', '[', ']', ',', '.', ';', ':', '?', '=', '<', '>', '+', '-', '*', '/', '%', '~', '&', '|', '^', '!',
] as const;

const OTHERS = ['String', 'Number', 'HintStart', 'HintEnd', 'Unrecognized', 'UnclosedComment'] as const;

export const BINARY_OPERATORS = [
  '=', '==', '<=>', '<>', '!=', '<', '<=', '!>', '>', '>=', '!<', '|', '^', '&', '<<', '>>', '>>>', '+', '-', '||', '*', '/', '%', 'DIV',
] as const;

export type BinaryOperator = (typeof BINARY_OPERATORS)[number];
export type TokenName =
  | (typeof KEYWORDS)[number] | (typeof SYMBOLS)[number] | (typeof OTHERS)[number] | 'Identifier' | 'BinaryOperator' | 'EOF';
export type Vocabulary = Readonly<Record<TokenName, TokenType>>;

let made: Vocabulary | undefined;

/** The token types that the grammar reads, by name. */
export function vocabulary(): Vocabulary {
  if (made) return made;
  const Identifier = createToken({ name: 'Identifier', pattern: Lexer.NA });
  const BinaryOperator = createToken({ name: 'BinaryOperator', pattern: Lexer.NA });
  const types: Record<string, TokenType> = { Identifier, BinaryOperator, EOF };
  const define = (name: string, categories: TokenType[]): void => {
    if ((BINARY_OPERATORS as readonly string[]).includes(name)) categories.push(BinaryOperator);
    types[name] = createToken({ name, pattern: Lexer.NA, categories });
  };
  for (const name of KEYWORDS) define(name, [Identifier]);
  for (const name of [...SYMBOLS, ...OTHERS]) define(name, []);
  return (made = types as Vocabulary);
}
