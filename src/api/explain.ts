import { unsupported } from '../common/errors.js';
import { typeName } from '../columnar/types.js';
import { planText } from '../logical/plan-text.js';
import { invalidArgument } from './arguments.js';
import { parsedPlanText } from './parsed-text.js';
import type { PreparedQuery } from './session/query-context.js';

export function explainText({ parsed, analyzed, optimized, fields, execution }: PreparedQuery, mode: string): string {
  const section = (title: string, text: string): string => `== ${title} ==\n${text.trimEnd()}\n`;
  const physical = (form?: 'extended' | 'formatted'): string => section('Physical Plan', execution.explain(form));
  switch (String(mode).toLowerCase()) {
    case 'simple': return physical();
    case 'formatted': return physical('formatted');
    case 'cost': return [section('Optimized Logical Plan', planText(optimized, true)), physical()].join('\n');
    case 'extended': return [
      section('Parsed Logical Plan', parsedPlanText(parsed)),
      section('Analyzed Logical Plan', `${fields.map(({ name, type }) => `${name}: ${typeName(type)}`).join(', ')}\n${planText(analyzed)}`),
      section('Optimized Logical Plan', planText(optimized)),
      physical('extended'),
    ].join('\n');
    case 'codegen': throw unsupported("the explain mode 'codegen'");
    default: throw invalidArgument("The mode of explain() must be 'simple', 'extended', 'formatted' or 'cost'", mode);
  }
}
