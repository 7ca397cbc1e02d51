import { BOOLEAN, STRING, type Field } from '../../columnar/types.js';
import { defineScalar } from '../definition.js';
import { storeConverter } from './store-assignment.js';

/** Converts and checks a value on its way into a table. `column` is the column's `Field` as JSON. */
export const storeValue = defineScalar({
  name: 'store_value',
  params: [
    { name: 'value', type: 'any' },
    { name: 'column', type: STRING, constant: 'required' },
    { name: 'byName', type: BOOLEAN, constant: 'required' },
  ],
  nulls: 'handled',
  returns: ({ constants }) => (JSON.parse(constants[1] as string) as Field).type,
  bind: ({ argTypes, constants, settings }) =>
    storeConverter(argTypes[0], JSON.parse(constants[1] as string) as Field, { byName: constants[2] === true, settings }),
});
