import { js, type Code } from '../../common/code.js';
import type { EmitScope } from '../../functions/definition.js';

/** The text of one generated function while it is being written, and the constants that it will be given. */
export class Scope implements EmitScope {
  readonly constants: unknown[] = [];
  /** Runs once for each batch, before the row loop. */
  readonly prologue: Code[] = [];
  readonly body: Code[] = [];
  /** Set when values outlive the batch, so that a string must not be a part of a longer one, which it would keep alive. */
  keepsValues = false;
  private names = 0;
  /** What has been computed, for each block that is open. A variable can't be read once its block has closed. */
  private readonly known: Map<unknown, unknown>[] = [new Map()];

  newName(): Code {
    return js`t${this.names++}`;
  }

  constant(value: unknown): Code {
    const slot = js`constants[${this.constants.push(value) - 1}]`;
    if (typeof value !== 'number') return this.perBatch(slot);
    // The conversion lets the compiler keep the number unboxed through the loop.
    return this.perBatch(Object.is(value, value | 0) ? js`${slot} | 0` : js`+${slot}`);
  }

  perBatch(initial: Code): Code {
    const name = this.newName();
    this.prologue.push(js`let ${name} = ${initial};`);
    return name;
  }

  local(initial: Code): Code {
    const name = this.newName();
    this.statement(js`let ${name} = ${initial};`);
    return name;
  }

  statement(code: Code): void {
    this.body.push(code);
  }

  /** Declares a variable at an earlier `body.length`, for a result whose form is known only inside its block. */
  localAt(position: number, initial: Code): Code {
    const name = this.newName();
    this.body[position] = js`let ${name} = ${initial}; ${this.body[position]}`;
    return name;
  }

  open(head: Code): void {
    this.statement(js`${head} {`);
    this.known.push(new Map());
  }

  close(): void {
    this.known.pop();
    this.statement(js`}`);
  }

  block(head: Code, fill: () => void): void {
    this.open(head);
    fill();
    this.close();
  }

  /** Emits the code for `key` unless an enclosing block already has. */
  once<T>(key: unknown, emit: () => T): T {
    for (const block of this.known) if (block.has(key)) return block.get(key) as T;
    const result = emit();
    this.known.at(-1)!.set(key, result);
    return result;
  }
}
