// A file's schema as a tree of lists, structs and leaves, with the levels that place each in the column data.
import { PartitaError, unsupported } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import type { Settings } from '../../common/settings.js';
import { arrayOf, field, mapOf, structOf, type DataType, type Field } from '../../columnar/types.js';
import { damaged } from './errors.js';
import { annotationOf, leafType } from './leaf-type.js';
import { Converted, Repetition, type SchemaElement } from './metadata.js';

export interface Levels {
  /** The number of lists around the node. An entry with a higher repetition level goes on with the same slot. */
  readonly repetition: number;
  /** Below this definition level, a list around the node is NULL or empty, and the node has no slot. */
  readonly slot: number;
  /** Below this definition level the node is NULL. */
  readonly definition: number;
}

interface NodeBase {
  readonly name: string;
  /** For messages. */
  readonly path: string;
  readonly levels: Levels;
}

export interface Leaf extends NodeBase {
  readonly kind: 'leaf';
  /** The position of its chunk in a row group. */
  readonly column: number;
  readonly element: SchemaElement;
}

export interface StructNode extends NodeBase {
  readonly kind: 'struct';
  readonly children: readonly SchemaNode[];
  /** The fields are the encoding of a variant. */
  readonly isVariant?: boolean;
}

export interface ListNode extends NodeBase {
  /** A map's child is the struct of its key and value. */
  readonly kind: 'array' | 'map';
  readonly child: SchemaNode;
}

export type SchemaNode = Leaf | StructNode | ListNode;

interface Group {
  readonly element: SchemaElement;
  readonly path: string;
  readonly children: readonly Group[];
  /** Set for a primitive. */
  readonly column?: number;
}

const MAX_DEPTH = 200;

export function schemaTree(elements: readonly SchemaElement[]): StructNode {
  let next = 0;
  let columns = 0;
  const take = (parentPath: string, depth: number): Group => {
    const element = elements[next++];
    if (!element || depth > MAX_DEPTH) throw damaged('its schema is malformed');
    const path = depth <= 1 ? quoteName(element.name) : `${parentPath}.${quoteName(element.name)}`;
    if (depth > 0 && !element.numChildren) {
      if (element.type === undefined) throw damaged(`the column ${path} has no type`);
      return { element, path, children: [], column: columns++ };
    }
    const children: Group[] = [];
    while (children.length < (element.numChildren ?? 0)) children.push(take(path, depth + 1));
    if (depth > 0 && children.length === 0) throw damaged('its schema is malformed');
    return { element, path, children };
  };
  const levels = { repetition: 0, slot: 0, definition: 0 };
  return { kind: 'struct', name: '', path: '', levels, children: take('', 0).children.map((child) => fieldNode(child, levels)) };
}

function repeatedIn({ repetition, definition }: Levels): Levels {
  return { repetition: repetition + 1, slot: definition + 1, definition: definition + 1 };
}

function fieldNode(group: Group, parent: Levels): SchemaNode {
  const {
    element: { name, repetition },
    path,
  } = group;
  if (repetition === Repetition.REPEATED)
    return { kind: 'array', name, path, levels: parent, child: valueNode(group, repeatedIn(parent)) };
  return valueNode(group, repetition === Repetition.OPTIONAL ? { ...parent, definition: parent.definition + 1 } : parent);
}

/** `levels` already count the group's own repetition. */
function valueNode({ element, path, children, column }: Group, levels: Levels): SchemaNode {
  const base = { name: element.name, path, levels };
  if (column !== undefined) return { kind: 'leaf', ...base, column, element };
  const annotation = annotationOf(element);
  const isMap = annotation.map !== undefined || element.convertedType === Converted.MAP_KEY_VALUE;
  if (!isMap && !annotation.list) {
    return {
      kind: 'struct',
      ...base,
      children: children.map((child) => fieldNode(child, levels)),
      isVariant: 'variant' in annotation,
    };
  }

  const [repeated] = children;
  if (children.length !== 1 || repeated.element.repetition !== Repetition.REPEATED || (isMap && repeated.children.length !== 2)) {
    throw new PartitaError(
      'PARQUET_TYPE_ILLEGAL',
      `The column ${path} is marked as a ${isMap ? 'map' : 'list'}, but has another shape.`,
    );
  }
  const inner = repeatedIn(levels);
  if (isMap) {
    const entry = repeated.children.map((child) => fieldNode(child, inner));
    return { kind: 'map', ...base, child: { kind: 'struct', ...base, levels: inner, children: entry } };
  }
  // Before the format settled on three levels, the repeated field was itself the element. These are the signs of that.
  const isElement = repeated.children.length !== 1 || ['array', `${element.name}_tuple`].includes(repeated.element.name);
  return { kind: 'array', ...base, child: isElement ? valueNode(repeated, inner) : fieldNode(repeated.children[0], inner) };
}

export function leavesOf(node: SchemaNode): Leaf[] {
  if (node.kind === 'leaf') return [node];
  return node.kind === 'struct' ? node.children.flatMap(leavesOf) : leavesOf(node.child);
}

export function childNamed(node: StructNode, name: string, settings: Settings): SchemaNode | undefined {
  const key = (text: string): string => (settings['spark.sql.caseSensitive'] ? text : text.toLowerCase());
  const wanted = key(name);
  const matches = node.children.filter((child) => key(child.name) === wanted);
  if (matches.length <= 1) return matches[0];
  const paths = matches.map((match) => match.path).join(' and ');
  throw new PartitaError(
    'AMBIGUOUS_REFERENCE',
    `${quoteName(name)} matches both ${paths}. Set spark.sql.caseSensitive to pick one.`,
  );
}

/** The fields that Spark infers, all nullable. */
export function fieldsOf(node: StructNode, settings: Settings): Field[] {
  return node.children.map((child) => field(child.name, typeOf(child, settings)));
}

function typeOf(node: SchemaNode, settings: Settings): DataType {
  switch (node.kind) {
    case 'leaf':
      return leafType(node, settings);
    case 'struct':
      if (node.isVariant) throw unsupported(`variant columns such as ${node.path}. Give a schema that leaves it out`);
      return structOf(fieldsOf(node, settings));
    case 'array':
      return arrayOf(typeOf(node.child, settings));
    case 'map': {
      const [key, value] = fieldsOf(node.child as StructNode, settings);
      return mapOf(key.type, value.type);
    }
  }
}
