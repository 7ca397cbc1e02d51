import { fixedVector, type Vector } from '../../../columnar/vector.js';
import type { Region, Workspace } from '../../../wasm/workspace.js';
import type { Kernels } from '../../../wasm/signatures.js';
import { unsupported } from '../../../common/errors.js';
import { damaged } from '../errors.js';
import { plainWidth } from '../leaf-type.js';
import { Encoding, nameIn, type SchemaElement } from '../metadata.js';
import { ValueDecoder } from './value-decoder.js';

export type ConverterName = { [Name in keyof Kernels]: Name extends `from${string}` ? Name : never }[keyof Kernels];

const WIDE_BYTES = 16;

/** Numbers of a fixed width. A dictionary is converted once, and then its codes pick finished values. */
export class FixedDecoder extends ValueDecoder {
  private readonly width: number;
  /** 4 for an Int32Array, 8 for a Float64Array. */
  private readonly outWidth: number;
  private readonly canBeWide: boolean;
  private readonly values: Region;
  private readonly wide: Region;
  private readonly dictionary: Region;
  private readonly wideDictionary: Region;
  private hasWide = false;
  private dictionaryHasWide = false;

  constructor(
    workspace: Workspace,
    element: SchemaElement,
    private readonly converter: ConverterName,
  ) {
    super(workspace, element);
    this.width = plainWidth(element);
    this.outWidth = converter === 'fromSame' ? this.width : 8;
    this.canBeWide = converter !== 'fromSame' && this.width > 4;
    this.values = workspace.region();
    this.wide = workspace.region();
    this.dictionary = workspace.region();
    this.wideDictionary = workspace.region();
  }

  setDictionary(count: number, bytes: number): void {
    const { workspace, dictionary, wideDictionary } = this;
    if (count * this.width > bytes) throw damaged('a dictionary is cut short');
    workspace.reserve(dictionary, count * this.outWidth);
    if (this.canBeWide) workspace.reserve(wideDictionary, count * WIDE_BYTES);
    this.dictionaryHasWide = this.convert(this.page.at, count, this.width, dictionary.at, wideDictionary.at) === 1;
    if (!this.dictionaryHasWide) workspace.release(wideDictionary);
    this.dictionarySize = count;
  }

  override begin(): void {
    super.begin();
    this.hasWide = false;
  }

  append(first: number, count: number, isPicked: boolean): void {
    const { workspace, temporary, values, wide, length, width, outWidth } = this;
    this.makeRoom(count);
    if (this.usesDictionary) {
      this.readDictionaryCodes(first, count, isPicked, temporary, 0);
      workspace.kernels.gather(this.dictionary.at, outWidth, temporary.at, 0, count, values.at + length * outWidth);
      if (this.dictionaryHasWide) {
        workspace.kernels.gather(this.wideDictionary.at, WIDE_BYTES, temporary.at, 0, count, wide.at + length * WIDE_BYTES);
        this.hasWide = true;
      }
    } else {
      if (this.at + this.limitOf(first, count, isPicked) * width > this.end) throw damaged('a page is cut short');
      if (isPicked) {
        workspace.reserve(temporary, count * width);
        workspace.kernels.gather(this.page.at + this.at, width, this.picks.at, first, count, temporary.at);
      }
      const from = isPicked ? temporary.at : this.page.at + this.at + first * width;
      if (this.convert(from, count, width, values.at + length * outWidth, wide.at + length * WIDE_BYTES)) this.hasWide = true;
    }
    this.length += count;
  }

  appendBlanks(count: number): void {
    this.makeRoom(count);
    this.values.bytes.fill(0, this.length * this.outWidth, (this.length += count) * this.outWidth);
  }

  finish(nulls: Uint8Array | null): Vector {
    const { length, values, wide } = this;
    if (this.outWidth === 4) return fixedVector(length, values.int32, nulls);
    return fixedVector(
      length,
      values.float64,
      nulls,
      this.hasWide ? new BigInt64Array(wide.bytes.buffer, wide.at, 2 * length) : null,
    );
  }

  private get convert(): Kernels[ConverterName] {
    return this.workspace.kernels[this.converter];
  }

  private makeRoom(count: number): void {
    const { workspace, length, outWidth } = this;
    workspace.reserve(this.values, (length + count) * outWidth, length * outWidth);
    if (this.canBeWide) workspace.reserve(this.wide, (length + count) * WIDE_BYTES, this.hasWide ? length * WIDE_BYTES : 0);
  }
}

export class BooleanDecoder extends ValueDecoder {
  private readonly values = this.workspace.region();

  setDictionary(): void {
    throw unsupported('dictionaries of booleans');
  }

  override startPage(encoding: number, at: number, end: number): void {
    if (encoding === Encoding.PLAIN || at === end) this.codeStream.startPacked(at, end, 1);
    else if (encoding === Encoding.RLE) this.codeStream.startPrefixed(at, end, 1);
    else throw unsupported(`the encoding ${nameIn(Encoding, encoding)} for BOOLEAN values`);
  }

  append(first: number, count: number, isPicked: boolean): void {
    this.workspace.reserve(this.values, this.length + count, this.length);
    this.readCodes(first, count, isPicked, this.temporary, 0);
    this.workspace.kernels.lowBits(this.temporary.at, count, this.values.at + this.length);
    this.length += count;
  }

  appendBlanks(count: number): void {
    this.workspace.reserve(this.values, this.length + count, this.length);
    this.values.bytes.fill(0, this.length, (this.length += count));
  }

  finish(nulls: Uint8Array | null): Vector {
    return fixedVector(this.length, this.values.bytes, nulls);
  }
}
