import type { Allocator, ArrayClass } from '../../columnar/allocator.js';
import { innerTypes, type DataType } from '../../columnar/types.js';
import type { KeyTable } from '../../functions/json/key-table.js';
import { CLOSE_BRACE, CLOSE_BRACKET, Token, type JsonLexer } from '../../functions/json/lexer.js';
import { fieldKeys } from '../../functions/json/value-parser.js';
import type { Place } from './line-kernel.js';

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
  /** How many members the run has had. */
  members = 0;
  readonly children: readonly CellNode[];
  private readonly keys: KeyTable<number> | undefined;
  private readonly hasMembers: boolean;

  constructor(
    readonly type: DataType,
    capacity: number,
    private readonly allocator: Allocator,
    /** Called when a node has got new arrays. */
    private readonly onGrowth: () => void,
  ) {
    this.hasMembers = type.kind === 'array' || type.kind === 'map';
    this.keys = type.kind === 'struct' ? fieldKeys(type.fields) : undefined;
    this.children = innerTypes(type).map((inner) => new CellNode(inner, 0, allocator, onGrowth));
    this.grow(capacity);
  }

  /** For the kernel, which fills the same arrays. */
  toPlace(): Place {
    const { type } = this;
    const inner = this.children.map((child) => child.toPlace());
    if (this.hasMembers)
      return { cells: this, list: this, element: inner.at(-1), mapKeys: type.kind === 'map' ? inner[0] : undefined };
    return {
      cells: this,
      fields: type.kind === 'struct' ? new Map(type.fields.map(({ name }, i) => [name, inner[i]])) : undefined,
    };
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
      if (member === values.tokens.length) for (const child of children) child.grow(Math.max(1024, 2 * member));
      if (token === Token.object) {
        children[0].take(lexer, lexer.scanKey(), member);
        lexer.skipColon();
      }
      values.take(lexer, lexer.next(), member);
    }
    this.lastMembers[cell] = this.members;
  }

  private grow(capacity: number): void {
    const larger = <T extends Int32Array | Uint8Array>(old: T, kind: ArrayClass<T>): T => {
      const array = this.allocator.allocate(kind, capacity);
      array.fill(0, old.length).set(old);
      this.allocator.free(old);
      return array;
    };
    this.onGrowth();
    this.tokens = larger(this.tokens, Uint8Array);
    this.starts = larger(this.starts, Int32Array);
    this.ends = larger(this.ends, Int32Array);
    if (this.hasMembers) {
      this.firstMembers = larger(this.firstMembers, Int32Array);
      this.lastMembers = larger(this.lastMembers, Int32Array);
    } else {
      for (const child of this.children) child.grow(capacity);
    }
  }
}

/** The token that starts a value of a nested type. */
export function openerOf({ kind }: DataType): Token {
  return kind === 'array' ? Token.array : Token.object;
}
