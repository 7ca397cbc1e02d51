// What the optimizer knows of a call to a user's function. The call itself says which function it is, and its type.
import { defineScalar } from '../definition.js';

const ARGUMENTS = [{ name: 'argument', type: 'any', optional: true, variadic: true }] as const;

export const userFunction = defineScalar({ name: 'user_function', params: ARGUMENTS, nulls: 'handled' });

export const nondeterministicUserFunction = defineScalar({
  name: 'nondeterministic_user_function',
  params: ARGUMENTS,
  nulls: 'handled',
  nondeterministic: true,
});
