import { innerTypes, type DataType } from '../../columnar/types.js';
import type { KeyTable } from '../../functions/json/key-table.js';
import { CLOSE_BRACE, CLOSE_BRACKET, Token, type JsonLexer } from '../../functions/json/lexer.js';
import { fieldKeys } from '../../functions/json/value-parser.js';

/** Stands beside the lexer's tokens for a string with a backslash in it. */
export const ESCAPED_STRING = 10;

const NO_CELLS = new Int32Array(0);

/** The number of nodes that a type takes. */
export function nodeCount(type: DataType): number {
  return innerTypes(type).reduce((count, inner) => count + nodeCount(inner), 1);
}

/**
 * Where the values at one place of a schema lie in the text: one pass over a run of records fills a tree of these,
 * and converts nothing. The fields of a struct share its cell numbers. The members of arrays and maps are numbered
 * on through the run, and a map has one child for its keys and one for its values.
 */
export class CellNode {
  /** A cell whose token is null has no meaningful start or end. */
  tokens: Uint8Array = new Uint8Array(0);
  starts: Int32Array = NO_CELLS;
  ends: Int32Array = NO_CELLS;
  /** Arrays and maps only: each cell's members are the children's cells from its first up to its last. */
  firstMembers: Int32Array = NO_CELLS;
  lastMembers: Int32Array = NO_CELLS;
  readonly children: readonly CellNode[];
  private readonly keys: KeyTable<number> | undefined;
  private readonly hasMembers: boolean;
  private members = 0;

  constructor(
    readonly type: DataType,
    capacity: number,
  ) {
    this.hasMembers = type.kind === 'array' || type.kind === 'map';
    this.keys = type.kind === 'struct' ? fieldKeys(type.fields) : undefined;
    this.children = innerTypes(type).map((inner) => new CellNode(inner, 0));
    this.grow(capacity);
  }

  /** Reads the fields of an object whose brace has been read. */
  readFields(lexer: JsonLexer, cell: number): void {
    const { children } = this;
    const keys = this.keys!;
    let key = keys.start;
    for (let more = lexer.hasFirst(CLOSE_BRACE); more; more = lexer.hasNext(CLOSE_BRACE)) {
      key = keys.read(lexer, key);
      const token = lexer.next();
      if (key.meaning >= 0) children[key.meaning].take(lexer, token, cell);
      else if (token >= Token.array) lexer.skipRest(token);
    }
  }

  /** Empties the cells from `start` up to `end`. With `isNewRun`, the members of arrays and maps go too. */
  clear(start: number, end: number, isNewRun: boolean): void {
    this.tokens.fill(Token.null, start, end);
    for (const child of this.children) {
      if (!this.hasMembers) child.clear(start, end, isNewRun);
      else if (isNewRun) child.clear(0, this.members, true);
    }
    if (isNewRun) this.members = 0;
  }

  private take(lexer: JsonLexer, token: Token, cell: number): void {
    this.starts[cell] = lexer.tokenStart;
    this.tokens[cell] = token === Token.string && lexer.hasEscapes ? ESCAPED_STRING : token;
    if (token >= Token.array) this.readNested(lexer, token, cell);
    this.ends[cell] = lexer.at;
  }

  private readNested(lexer: JsonLexer, token: Token, cell: number): void {
    if (token === Token.object && this.keys) return this.readFields(lexer, cell);
    if (!this.hasMembers || token !== openerOf(this.type)) return lexer.skipRest(token);
    const { children } = this;
    const closer = token === Token.array ? CLOSE_BRACKET : CLOSE_BRACE;
    const values = children[children.length - 1];
    this.firstMembers[cell] = this.members;
    for (let more = lexer.hasFirst(closer); more; more = lexer.hasNext(closer)) {
      const member = this.members++;
      if (member === values.tokens.length) for (const child of children) child.grow(Math.max(64, 2 * member));
      if (token === Token.object) {
        children[0].take(lexer, lexer.scanKey(), member);
        lexer.skipColon();
      }
      values.take(lexer, lexer.next(), member);
    }
    this.lastMembers[cell] = this.members;
  }

  private grow(capacity: number): void {
    const larger = <T extends Int32Array | Uint8Array>(old: T, array: T): T => {
      array.set(old);
      return array;
    };
    this.tokens = larger(this.tokens, new Uint8Array(capacity));
    this.starts = larger(this.starts, new Int32Array(capacity));
    this.ends = larger(this.ends, new Int32Array(capacity));
    if (this.hasMembers) {
      this.firstMembers = larger(this.firstMembers, new Int32Array(capacity));
      this.lastMembers = larger(this.lastMembers, new Int32Array(capacity));
    } else {
      for (const child of this.children) child.grow(capacity);
    }
  }
}

/** The token that starts a value of a nested type. */
export function openerOf({ kind }: DataType): Token {
  return kind === 'array' ? Token.array : Token.object;
}
