import { internalError } from './errors.js';

/** A piece of generated JavaScript. No string can become one, so users' text never reaches the compiler. */
class Code {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  toString(): string {
    return this.#source;
  }
}

export type { Code };

/** A list becomes one line for each item. A number must be a whole one, such as a column's position. */
export function js(strings: TemplateStringsArray, ...parts: readonly (Code | readonly Code[] | number)[]): Code {
  let source = strings[0];
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i];
    if (typeof part === 'number' && !Number.isSafeInteger(part)) throw internalError(`${part} cannot be written into code.`);
    source += (Array.isArray(part) ? part.join('\n') : part.toString()) + strings[i + 1];
  }
  return new Code(source);
}

export function joinCode(parts: readonly Code[], separator: Code): Code {
  return new Code(parts.join(separator.toString()));
}
