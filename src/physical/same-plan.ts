import { outputOf, type PhysicalPlan, type StageRead } from './plan.js';

type Fields = Record<string, unknown>;

const COLUMN_KINDS = new Set(['Attribute', 'Alias', 'LambdaVariable']);
/** They don't affect the rows. A column's id is compared apart. */
const IGNORED_FIELDS = new Set(['id', 'span', 'nullable', 'estimatedBytes']);
/** They hold no columns, so one object is equal to itself. */
const CONSTANT_FIELDS = new Set(['file', 'type', 'dataSchema', 'batch']);

/** Whether two plans give the same rows in the same partitions, column for column, whatever their ids and names. */
export function samePlan(first: PhysicalPlan, second: PhysicalPlan): boolean {
  const [forward, backward] = [new Map<unknown, unknown>(), new Map<unknown, unknown>()];
  const sameId = (a: unknown, b: unknown): boolean => {
    if (!forward.has(a) && !backward.has(b)) {
      forward.set(a, b);
      backward.set(b, a);
    }
    return forward.get(a) === b;
  };
  const sameRead = (a: StageRead, b: StageRead): boolean =>
    (a.stage.reuses ?? a.stage) === (b.stage.reuses ?? b.stage) && same(a.reads, b.reads) && same(outputOf(a), outputOf(b));
  const same = (a: unknown, b: unknown): boolean => {
    if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => same(item, b[i]));
    if (!isPlain(a) || !isPlain(b)) return Object.is(a, b);
    if (a.kind !== b.kind) return false;
    if (a.kind === 'StageRead') return sameRead(a as unknown as StageRead, b as unknown as StageRead);
    if (a.kind === 'Subquery') return a === b;
    const isColumn = COLUMN_KINDS.has(a.kind as string);
    if (isColumn && !sameId(a.id, b.id)) return false;
    return Object.keys({ ...a, ...b }).every(
      (key) =>
        IGNORED_FIELDS.has(key) ||
        (isColumn && key === 'name') ||
        (CONSTANT_FIELDS.has(key) && a[key] === b[key]) ||
        same(a[key], b[key]),
    );
  };
  return same(first, second);
}

function isPlain(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
