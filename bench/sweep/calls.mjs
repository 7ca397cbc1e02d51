// The calls that the sweep tries for a function, from its definition's parameters.
import { BY_FUNCTION, BY_PARAMETER } from './arguments.mjs';
import { IN_DUCKDB } from './duckdb-names.mjs';
import { COMPUTED_SAMPLES, SAMPLES } from './samples.mjs';

const ALL_SAMPLES = Object.entries({ ...SAMPLES, ...COMPUTED_SAMPLES });
const CLASSES = { numeric: ['double', 'float', 'int', 'bigint', 'decimal'], integral: ['int', 'bigint'] };

function accepts(param, type) {
  return [param.type].flat().some((each) => {
    const name = each.kind ?? each;
    return name === 'any' || name === 'orderable' || name === type || CLASSES[name]?.includes(type);
  });
}

/** Text where the parameter takes only bytes, since that is what such functions are mostly given. */
function samplesFor(param) {
  return ALL_SAMPLES.filter(([name, { type }]) => accepts(param, type) || (name === 'texts' && param.type.kind === 'binary'));
}

/** The required parameters. One of the first's type gets the sample's second column. */
function argumentsFrom({ params }) {
  const required = params.filter(({ optional }) => !optional);
  const sameAsFirst = (param) => JSON.stringify(param.type) === JSON.stringify(params[0].type);
  const later = (param) => BY_PARAMETER[param.name] ?? (sameAsFirst(param) ? '$2' : `${samplesFor(param)[0]?.[0]}2`);
  return required.map((param, i) => (i === 0 ? '$1' : later(param))).join(', ');
}

/** Splits at the commas that are outside quotes and brackets. */
function splitArguments(text) {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/'[^']*'|, |./g)) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ', ' && depth === 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts.filter(Boolean);
}

function spell(name, args) {
  if (/^\w/.test(name))
    return name === 'between' ? `(${args[0]} BETWEEN ${args[1]} AND ${args[2]})` : `${name}(${args.join(', ')})`;
  return args.length === 1 ? `(${name}${args[0]})` : `(${args.join(` ${name} `)})`;
}

function spellForDuckdb(name, args) {
  const spelling = Object.hasOwn(IN_DUCKDB, name) ? IN_DUCKDB[name] : name;
  const own = args.map((arg) => arg.replace(/^array\(/, 'list_value('));
  return typeof spelling === 'function' ? spelling(...own) : spelling && spell(spelling, own);
}

/**
 * Each is `{ label, alternatives }`, where an alternative is `{ sql, duckdbSql }`. The first that partita accepts is timed: a second
 * column that overflows, say, gives way to small numbers.
 */
export function callsOf(definition) {
  const { name, params } = definition;
  return (BY_FUNCTION[name] ?? [argumentsFrom(definition)]).flatMap((list) => {
    const callWith = (first, second) => {
      const argsFor = (engine) => splitArguments(list.replaceAll('$1', first.at(engine)).replaceAll('$2', second.at(engine)));
      return { sql: spell(name, argsFor(0)), duckdbSql: spellForDuckdb(name, argsFor(-1)) };
    };
    if (!list.includes('$1')) return [{ label: spell(name, splitArguments(list)), alternatives: [callWith([''], [''])] }];
    const position = splitArguments(list).findIndex((arg) => arg.includes('$1'));
    return samplesFor(params[Math.min(position, params.length - 1)]).map(
      ([sample, { sql = [sample], other = [`${sample}2`] }]) => ({
        label: callWith([sample], ['…']).sql,
        alternatives: [
          callWith(sql, other),
          ...(list.includes('$2') && CLASSES.numeric.includes(SAMPLES[sample]?.type) ? [callWith(sql, ['2'])] : []),
        ],
      }),
    );
  });
}
