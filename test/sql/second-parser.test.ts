/**
 * Compares our trees with those of node-sql-parser, on standard SQL that both accept.
 *
 * The queries keep clear of two faults of that parser: it gives AND and OR the same precedence, and reads `NOT (a) = b` as a call.
 */
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { node, queryText } from './tree-text.js';

// Its published types don't describe its trees.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Tree = any;

const { Parser } = createRequire(import.meta.url)('node-sql-parser/build/mysql');
const theirParser = new Parser();

const JOIN_TYPES: Record<string, string> = {
  'INNER JOIN': 'inner',
  'LEFT JOIN': 'left',
  'RIGHT JOIN': 'right',
  'CROSS JOIN': 'cross',
};

function theirExpr(tree: Tree): string {
  if (tree.ast) return node('scalar', theirQuery(tree.ast));
  switch (tree.type) {
    case 'number':
    case 'bool':
    case 'null':
      return String(tree.value);
    case 'single_quote_string':
      return `'${tree.value}'`;
    case 'column_ref':
      return tree.table ? `${tree.table}.${tree.column}` : tree.column;
    case 'star':
      return '1';
    case 'binary_expr':
      return theirOperator(tree);
    case 'unary_expr':
      return node(tree.operator === '-' ? 'negative' : 'not', theirExpr(tree.expr));
    case 'cast':
      return node('cast', theirExpr(tree.expr), tree.target[0].dataType.toLowerCase());
    case 'aggr_func':
      return node(tree.name.toLowerCase(), tree.args.distinct && 'distinct', theirExpr(tree.args.expr));
    case 'function': {
      const name = tree.name.name[0].value.toLowerCase();
      return name === 'exists' ? node(name, theirQuery(tree.args.value[0].ast)) : node(name, ...tree.args.value.map(theirExpr));
    }
    case 'case': {
      const arms = tree.args.map((arm: Tree) => node(arm.type, arm.cond && theirExpr(arm.cond), theirExpr(arm.result)));
      return node('case', tree.expr && theirExpr(tree.expr), ...arms);
    }
    default:
      throw new Error(`Unexpected tree: ${JSON.stringify(tree)}`);
  }
}

function theirOperator(tree: Tree): string {
  const { operator, left, right } = tree;
  if (operator === 'AND' || operator === 'OR') {
    const isRun = (side: Tree): boolean => side.operator === operator && !side.parentheses;
    const operands = (side: Tree): Tree[] => (isRun(side) ? [...operands(side.left), ...operands(side.right)] : [side]);
    return node(operator.toLowerCase(), ...[...operands(left), ...operands(right)].map(theirExpr));
  }
  if (operator.startsWith('IS')) return node(operator === 'IS' ? 'isnull' : 'isnotnull', theirExpr(left));
  if (operator === '<>') return node('not', theirOperator({ ...tree, operator: '=' }));
  if (operator.startsWith('NOT ')) return node('not', theirOperator({ ...tree, operator: operator.slice(4) }));
  const items: Tree[] = right.type === 'expr_list' ? right.value : [right];
  if (operator === 'IN' && items[0].ast && !items[0].parentheses) return node('in', theirExpr(left), theirQuery(items[0].ast));
  return node(operator.toLowerCase(), theirExpr(left), ...items.map(theirExpr));
}

function theirSelect(tree: Tree): string {
  const clause = (name: string, expr: Tree): string | undefined => expr && node(name, theirExpr(expr));
  let from: string | undefined;
  for (const item of tree.from ?? []) {
    const source = item.expr ? theirQuery(item.expr.ast) : item.table;
    const right = item.as ? node('as', source, item.as) : source;
    from = from ? node(JOIN_TYPES[item.join] ?? 'inner', from, right, clause('on', item.on)) : right;
  }
  const columns = tree.columns.map(({ expr, as }: Tree) => (as ? node('as', theirExpr(expr), as) : theirExpr(expr)));
  const group = tree.groupby && node('group', ...tree.groupby.columns.map(theirExpr));
  const clauses = [from && node('from', from), clause('where', tree.where), group, clause('having', tree.having)];
  return node('select', tree.distinct && 'distinct', ...columns, ...clauses);
}

/** They chain the branches of a union, and hang its ORDER BY and LIMIT on the last. */
function theirQuery(tree: Tree): string {
  const branches = [tree];
  while (branches.at(-1)._next) branches.push(branches.at(-1)._next);
  let text = branches.length === 1 ? theirSelect(tree) : node(tree.set_op, ...branches.map(theirSelect));
  const { orderby, limit } = branches.at(-1);
  if (orderby)
    text = node('order', text, ...orderby.map((key: Tree) => node(key.type === 'DESC' ? 'desc' : 'asc', theirExpr(key.expr))));
  if (limit?.value[1]) text = node('offset', text, theirExpr(limit.value[1]));
  if (limit) text = node('limit', text, theirExpr(limit.value[0]));
  return tree.with ? node('with', ...tree.with.map((cte: Tree) => node(cte.name.value, theirQuery(cte.stmt.ast))), text) : text;
}

function expectSameTree(sql: string): void {
  expect(queryText(sql)).toBe(theirQuery(theirParser.astify(sql)));
}

test.each([
  'SELECT a - b - c * d / e % f, -a * b, a - -1 FROM t',
  'SELECT 1 FROM t WHERE NOT a = b AND c + 1 BETWEEN 1 AND 2 AND d IS NOT NULL',
  "SELECT CASE a WHEN 1 THEN 'x' ELSE NULL END AS k, CAST(b AS DATE), count(*) n FROM t GROUP BY a, b HAVING count(DISTINCT c) > 1",
  'SELECT * FROM t u LEFT JOIN (SELECT * FROM v) s ON u.a = s.a INNER JOIN w ON TRUE, z',
  'SELECT (SELECT max(a) FROM u) FROM t WHERE EXISTS (SELECT 1) OR a NOT IN (SELECT b FROM u)',
  'WITH w AS (SELECT 1), x AS (SELECT 2) SELECT DISTINCT a FROM w ORDER BY a DESC, b LIMIT 3 OFFSET 2',
  'SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 ORDER BY 1',
])('both read %s alike', expectSameTree);

type Text = fc.Arbitrary<string>;

const either = (...choices: string[]): Text => fc.constantFrom(...choices);
const sequence = (...parts: (string | Text)[]): Text =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.filter(Boolean).join(' '));
const optional = (...parts: (string | Text)[]): Text => fc.oneof(fc.constant(''), sequence(...parts));
const several = (item: Text, separator: string): Text =>
  fc.array(item, { minLength: 1, maxLength: 3 }).map((items) => items.join(separator));

const column = either('a', 'b', 't.c');

function value(depth: number): Text {
  const leaf = fc.oneof(column, either('1', '20', "'x'"), sequence('-', column));
  if (depth === 0) return leaf;
  const inner = value(depth - 1);
  const operand = fc.oneof(leaf, leaf, sequence('(', inner, ')'), sequence('coalesce(', several(inner, ', '), ')'));
  const rest = fc.array(sequence(either('+', '-', '*', '/', '%'), operand), { maxLength: 3 }).map((terms) => terms.join(' '));
  return sequence(operand, rest);
}

function condition(depth: number): Text {
  const left = sequence(column, optional(either('+', '*'), value(1)));
  const not = optional('NOT');
  const predicate = sequence(
    not,
    left,
    fc.oneof(
      sequence(either('=', '<>', '<', '<=', '>', '>='), value(1)),
      sequence('IS', not, 'NULL'),
      sequence(not, 'BETWEEN', value(1), 'AND', value(1)),
      sequence(not, 'IN (', several(value(0), ', '), ')'),
      sequence(not, "LIKE 'x%'"),
    ),
  );
  const term = depth === 0 ? predicate : fc.oneof(predicate, sequence('(', condition(depth - 1), ')'));
  return fc.oneof(several(term, ' AND '), several(term, ' OR '));
}

function query(depth: number): Text {
  const table = sequence(either('t', 'u'), optional(either('v', 'AS w')));
  const source = depth === 0 ? table : fc.oneof(table, sequence('(', query(depth - 1), ') s'));
  const join = fc.oneof(sequence(',', source), sequence(either('INNER', 'LEFT', 'RIGHT'), 'JOIN', source, 'ON', condition(0)));
  const item = fc.oneof(value(2), sequence('CASE WHEN', condition(0), 'THEN', value(1), optional('ELSE', value(1)), 'END'));
  const select = sequence(
    'SELECT',
    optional('DISTINCT'),
    several(sequence(item, optional('AS k')), ', '),
    'FROM',
    source,
    optional(join),
    optional(join),
    optional('WHERE', condition(1)),
    optional('GROUP BY', several(value(0), ', '), optional('HAVING', condition(0))),
  );
  return sequence(
    select,
    optional(either('UNION', 'UNION ALL'), select),
    optional('ORDER BY', several(sequence(value(1), either('', 'ASC', 'DESC')), ', ')),
    optional('LIMIT 5', optional('OFFSET 2')),
  );
}

test('both read generated queries alike', () => {
  fc.assert(fc.property(query(1), expectSameTree), { numRuns: 100 });
});
