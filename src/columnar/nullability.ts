import { arrayOf, mapOf, structOf, type DataType } from './types.js';

/** The same type with NULL allowed at every depth, since nothing that is read from text or files can promise otherwise. */
export function asNullable(type: DataType): DataType {
  switch (type.kind) {
    case 'array':
      return arrayOf(asNullable(type.element));
    case 'map':
      return mapOf(asNullable(type.key), asNullable(type.value));
    case 'struct':
      return structOf(type.fields.map((each) => ({ ...each, type: asNullable(each.type), nullable: true })));
    default:
      return type;
  }
}
