/** Spark SQL text to the unresolved plan. The grammar is in `grammar/`, starting from `base.ts`. */
import type { IToken } from 'chevrotain';
import { PartitaError } from '../common/errors.js';
import { parseTypeText } from '../columnar/parse-type.js';
import type { DataType, Field } from '../columnar/types.js';
import type { ParsedExpr } from '../logical/syntax.js';
import { SqlGrammar } from './grammar/statements.js';
import { expandIdentifierClauses, type SqlArguments } from './identifier-clause.js';
import { tokenize } from './lexer.js';
import type { Statement } from './statement.js';

let sharedGrammar: SqlGrammar | undefined;

function parse<Result>(text: string, tokens: IToken[], rule: (grammar: SqlGrammar) => Result): Result {
  if (tokens.length === 0) throw new PartitaError('PARSE_EMPTY_STATEMENT', 'The SQL text is empty.');
  const grammar = (sharedGrammar ??= new SqlGrammar());
  return grammar.parse(text, tokens, () => rule(grammar));
}

/** `args` are read only by `IDENTIFIER(:name)` and `PARTITION (day = :day)`. Every other parameter stays in the tree for the analyzer. */
export function parseStatement(text: string, args?: SqlArguments): Statement {
  const tokens = expandIdentifierClauses(text, tokenize(text), args);
  while (tokens.at(-1)?.image === ';') tokens.pop();
  return parse(text, tokens, (grammar) => {
    grammar.args = args;
    return grammar.statement();
  });
}

/** An expression, which may end in an alias. */
export function parseExpression(text: string): ParsedExpr {
  return parse(text, expandIdentifierClauses(text, tokenize(text), undefined), (grammar) => grammar.namedExpression());
}

/** The parts of a name such as ``sales.`2024 q1` ``. */
export function parseName(text: string): string[] {
  if (/^[A-Za-z_]\w*$/.test(text)) return [text];
  return parse(text, tokenize(text), (grammar) => grammar.qualifiedName());
}

/** A type. A list of columns gives a struct. */
export function parseDataType(text: string): DataType {
  return parseTypeText(text);
}

/** `id INT, name STRING`, or `struct<id: int, name: string>`. */
export function parseSchema(text: string): Field[] {
  const type = parseTypeText(text);
  if (type.kind === 'struct') return [...type.fields];
  const span = { text, start: 0, end: text.length };
  throw new PartitaError('PARSE_SYNTAX_ERROR', 'A schema names each column, as in `id INT, name STRING`.', span);
}
