import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { firstRowWhere } from '../../columnar/sort.js';
import type { Value } from '../../columnar/value.js';
import { bytesVector, listVector, stringsOf, structVector, type Vector } from '../../columnar/vector.js';
import { isNested } from '../../functions/cast/can-cast.js';
import { JsonLexer, Token, writeUnescaped } from '../../functions/json/lexer.js';
import type { JsonOptions } from '../../functions/json/options.js';
import { JsonValueParser } from '../../functions/json/value-parser.js';
import { POINT, type TextBuffer } from '../../functions/text/text-buffer.js';
import type { Cells } from '../../functions/cells/cells.js';
import { converterFor, type CellConverter } from '../../functions/cells/converter.js';
import { ESCAPED_STRING, openerOf, type CellNode } from './cell-node.js';

/** The cells `cells[0..count)` of a node, or its first `count`. The callbacks take a position in that list. */
export interface Selection {
  readonly cells: Int32Array | null;
  readonly count: number;
  /** The value doesn't fit its type, and is NULL. */
  misfit(position: number): void;
  /** A field somewhere inside the value doesn't fit. */
  innerMisfit(position: number): void;
}

/** Makes vectors of the cells of nodes, by the same rules as JsonValueParser. */
export class NodeConverter {
  private readonly lexer: JsonLexer;
  private readonly scalars = new Map<CellNode, { readonly convert: CellConverter; readonly parser: JsonValueParser }>();
  private spare = 0;

  constructor(
    private readonly text: TextBuffer,
    private readonly options: JsonOptions,
    private readonly allocator: Allocator,
  ) {
    this.lexer = new JsonLexer(options);
  }

  startRun(): void {
    this.spare = this.text.spareStart;
  }

  convert(node: CellNode, selection: Selection): Vector {
    if (!isNested(node.type)) return this.convertScalars(node, selection);
    const { cells, count, innerMisfit } = selection;
    const nulls = this.allocator.allocate(Uint8Array, count);
    const hasNulls = markNulls(node.tokens, openerOf(node.type), selection, nulls);
    if (node.type.kind !== 'struct') return this.convertMembers(node, selection, nulls, hasNulls);
    const fields = node.children.map((child) => this.convert(child, { cells, count, misfit: innerMisfit, innerMisfit }));
    return structVector(count, fields, hasNulls ? nulls : null);
  }

  private convertMembers(node: CellNode, selection: Selection, nulls: Uint8Array, hasNulls: boolean): Vector {
    const { count } = selection;
    const offsets = this.allocator.allocate(Int32Array, count + 1);
    const total = countMembers(node, selection, nulls, offsets);
    // When every member of the run is selected, they are already in order.
    const members = !selection.cells && total === node.members ? null : this.allocator.allocate(Int32Array, total);
    if (members) listMembers(node, selection, offsets, members);
    // One member that doesn't fit spoils its whole array or map.
    const misfit = (member: number): void => {
      const owner = ownerOf(member, offsets, count);
      nulls[owner] = 1;
      hasNulls = true;
      selection.misfit(owner);
    };
    const innerMisfit = (member: number): void => selection.innerMisfit(ownerOf(member, offsets, count));
    const parts = node.children.map((child) => this.convert(child, { cells: members, count: total, misfit, innerMisfit }));
    return listVector(count, offsets, node.type.kind === 'map' ? structVector(total, parts) : parts[0], hasNulls ? nulls : null);
  }

  private convertScalars(node: CellNode, selection: Selection): Vector {
    const { text, lexer, options } = this;
    const strings = node.type.kind === 'string' ? this.convertStrings(node, selection) : undefined;
    if (strings) return strings;
    if (!this.scalars.has(node)) {
      const parser = new JsonValueParser(lexer, node.type, options, true);
      this.scalars.set(node, { convert: converterFor(node.type, options, { mark: POINT, inset: 1 }), parser });
    }
    const { convert, parser } = this.scalars.get(node)!;
    const cells = this.cellsOf(node, selection);
    const valueAt = (position: number): Value => {
      if (cells.starts[position] === cells.ends[position]) return null;
      lexer.seek(text, cells.starts[position]);
      const value = parser.read();
      if (value === undefined) selection.misfit(position);
      return value ?? null;
    };
    return convert(cells, valueAt, this.allocator);
  }

  /** The selected cells, of which those of null are empty. */
  private cellsOf(node: CellNode, selection: Selection): Cells {
    const { cells, count } = selection;
    const { data } = this.text;
    if (!cells && !hasToken(node, Token.null, count)) return { data, starts: node.starts, ends: node.ends, count };
    const { tokens, starts: allStarts, ends: allEnds } = node;
    const starts = this.allocator.allocate(Int32Array, count);
    const ends = this.allocator.allocate(Int32Array, count);
    for (let i = 0; i < count; i++) {
      const cell = cells ? cells[i] : i;
      const isNull = tokens[cell] === Token.null;
      starts[i] = isNull ? 0 : allStarts[cell];
      ends[i] = isNull ? 0 : allEnds[cell];
    }
    return { data, starts, ends, count };
  }

  /** Strings stay where they lie. Undefined when a cell holds an array or an object, whose text has to be written anew. */
  private convertStrings(
    { tokens, starts: allStarts, ends: allEnds }: CellNode,
    { cells, count }: Selection,
  ): Vector | undefined {
    const { data } = this.text;
    const starts = this.allocator.allocate(Int32Array, count);
    const ends = this.allocator.allocate(Int32Array, count);
    let nulls: Uint8Array | null = null;
    for (let i = 0; i < count; i++) {
      const cell = cells ? cells[i] : i;
      const token = tokens[cell];
      if (token === Token.string) {
        starts[i] = allStarts[cell] + 1;
        ends[i] = allEnds[cell] - 1;
      } else if (token === Token.null) {
        (nulls ??= allocateFilled(this.allocator, Uint8Array, count, 0))[i] = 1;
        starts[i] = ends[i] = 0;
      } else if (token === ESCAPED_STRING) {
        starts[i] = this.spare;
        ends[i] = this.spare = writeUnescaped(data, allStarts[cell] + 1, allEnds[cell] - 1, data, this.spare);
      } else if (token < Token.array) {
        starts[i] = allStarts[cell];
        ends[i] = allEnds[cell];
      } else {
        return undefined;
      }
    }
    return bytesVector(count, stringsOf(count, data, starts, ends), nulls);
  }
}

/** Among the first `count` cells. A Buffer searches many times faster than a Uint8Array. */
function hasToken({ tokens }: CellNode, token: Token, count: number): boolean {
  return Buffer.from(tokens.buffer, tokens.byteOffset, count).includes(token);
}

/** Flags the cells that don't start with `opener`, and says whether there are any. */
function markNulls(tokens: Uint8Array, opener: Token, { cells, count, misfit }: Selection, nulls: Uint8Array): boolean {
  let hasNulls = false;
  for (let i = 0; i < count; i++) {
    const token = tokens[cells ? cells[i] : i];
    nulls[i] = token === opener ? 0 : 1;
    if (token === opener) continue;
    hasNulls = true;
    if (token !== Token.null) misfit(i);
  }
  return hasNulls;
}

/** Fills in `offsets`, and returns the last. */
function countMembers(node: CellNode, { cells, count }: Selection, nulls: Uint8Array, offsets: Int32Array): number {
  let total = (offsets[0] = 0);
  for (let i = 0; i < count; i++) {
    const cell = cells ? cells[i] : i;
    if (!nulls[i]) total += node.lastMembers[cell] - node.firstMembers[cell];
    offsets[i + 1] = total;
  }
  return total;
}

/** Gives each member its cell in the node's children. */
function listMembers(node: CellNode, { cells, count }: Selection, offsets: Int32Array, members: Int32Array): void {
  for (let i = 0; i < count; i++)
    for (let at = offsets[i], member = node.firstMembers[cells ? cells[i] : i]; at < offsets[i + 1]; at++) members[at] = member++;
}

/** The position of the array or map that holds a member. */
function ownerOf(member: number, offsets: Int32Array, count: number): number {
  return firstRowWhere(count, (row) => offsets[row + 1] > member);
}
