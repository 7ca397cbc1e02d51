import { joinCode, js, type Code } from '../../common/code.js';
import { internalError, PartitaError, type Span } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import type { Scratch } from '../../columnar/allocator.js';
import { BOOLEAN, storageOf, type DataType } from '../../columnar/types.js';
import { keyOf, type Value } from '../../columnar/value.js';
import type { Strings } from '../../columnar/vector.js';
import { castFunction, emitCast } from '../../functions/cast/cast.js';
import type { BoundCall, ByteRange, Compute, TaskInfo } from '../../functions/definition.js';
import { scalarFunction } from '../../functions/registry.js';
import { callInfoOf } from '../../logical/call-info.js';
import {
  exprs,
  isDeterministic,
  mayRepeat,
  or,
  predicate,
  referencesOf,
  type Attribute,
  type Call,
  type Case,
  type Cast,
  type Coalesce,
  type Expr,
  type In,
  type Junction,
  type Lambda,
  type Literal,
  type Try,
} from '../../logical/expr.js';
import { fingerprint } from '../../logical/fingerprint.js';
import {
  assign,
  declareResult,
  fromNullable,
  isTrue,
  NEVER,
  operandOf,
  placeholderFor,
  valueOf,
  valueOrNull,
  type Emitted,
} from './emitted.js';
import { HAS_FEW_ENTRIES, type Inputs } from './inputs.js';
import type { Scope } from './scope.js';
import type { TaskClosures } from '../closures/task-closures.js';
import { emitUserCall } from './emit-user-call.js';

/** What generated code may depend on besides its input. */
export interface EvalContext {
  readonly settings: Settings;
  readonly task: TaskInfo;
  readonly resources?: { newScratch(): Scratch };
  /** For `explain`: told of each loop that is set up, with a way to get its source. */
  onLoop?(source: () => string): void;
  readonly closures?: TaskClosures;
}

/** Up to this many constants, comparing with each beats a hash lookup. */
const MAX_INLINE_IN_LIST = 10;

/** Emits the statements that evaluate expressions for the row `row`. */
export class ExprEmitter {
  /** The places in the SQL text that the variable `site` numbers. An error is reported at the current one. */
  readonly spans: (Span | undefined)[] = [undefined];
  /** The functions that the code calls through constants. Code that differs only in these is kept apart. */
  readonly calledNames: string[] = [];
  private settings: Settings;
  private readonly lambdaVariables = new Map<number, Code>();
  private remembering = false;

  /** `bound` outlives this emitter, so that a function keeps its state when its code is generated again. */
  constructor(
    readonly scope: Scope,
    private readonly inputs: Inputs,
    private readonly context: EvalContext,
    private readonly bound: Map<Expr, Compute>,
  ) {
    this.settings = context.settings;
  }

  emit(expr: Expr): Emitted {
    if (expr.kind === 'Alias') return this.emit(expr.child);
    if (expr.kind === 'Literal') return this.literal(expr);
    if (this.vectorOf(expr)) return this.inputs.read(expr);
    if (!isDeterministic(expr)) return this.emitNew(expr);
    return this.scope.once(fingerprint(expr), () => {
      const column = this.dictionaryBehind(expr);
      return column ? this.remembered(expr, column) : this.emitNew(expr);
    });
  }

  /** The vector of an expression that was computed for the whole batch, with the settings that hold here. */
  vectorOf(expr: Expr): Code | undefined {
    return this.inputs.isComputed(expr) && this.settings === this.context.settings ? this.inputs.part(expr, js``) : undefined;
  }

  private emitNew(expr: Expr): Emitted {
    switch (expr.kind) {
      case 'Attribute':
        return this.inputs.read(expr);
      case 'Call':
        return this.call(expr);
      case 'Cast':
        return this.cast(expr);
      case 'And':
      case 'Or':
        return this.junction(expr);
      case 'Case':
        return this.caseWhen(expr);
      case 'Coalesce':
        return this.coalesce(expr);
      case 'In':
        return this.in(expr);
      case 'Try':
        return this.attempt(expr);
      case 'GetField':
        return this.unlessNull([expr.child], expr.type, ([struct]) => this.nullable(js`${struct.value!}[${expr.ordinal}]`, expr));
      case 'Lambda':
        return this.lambda(expr);
      case 'LambdaVariable':
        return this.nullable(this.lambdaVariables.get(expr.id)!, expr);
      default:
        throw internalError(`An expression of kind ${expr.kind} cannot be evaluated row by row.`);
    }
  }

  private literal({ value, type }: Literal): Emitted {
    if (value === null) return { type, isNull: js`true`, value: placeholderFor(type, this.scope), constant: null };
    return { type, isNull: NEVER, value: this.scope.constant(value), constant: value };
  }

  private nullable(code: Code, { type }: Expr): Emitted {
    return fromNullable(code, type, this.scope);
  }

  private fromTemplate(result: Code | ByteRange, type: DataType): Emitted {
    return 'data' in result ? { type, isNull: NEVER, bytes: result } : { type, isNull: NEVER, value: this.scope.local(result) };
  }

  private markSite(span: Span | undefined): void {
    if (span) this.scope.statement(js`site = ${this.spans.push(span) - 1};`);
  }

  /** Evaluates `args` from the left and gives NULL at the first that is NULL, as Spark does, so the rest cannot fail. */
  private unlessNull(args: readonly Expr[], type: DataType, finish: (args: Emitted[]) => Emitted): Emitted {
    const { scope } = this;
    const label = scope.newName();
    let start: number | undefined;
    const present = args.map((arg) => {
      const emitted = this.emit(arg);
      if (emitted.isNull === NEVER) return emitted;
      if (start === undefined) {
        start = scope.body.length;
        scope.open(js`${label}:`);
      }
      scope.statement(js`if (${emitted.isNull}) break ${label};`);
      return { ...emitted, isNull: NEVER };
    });
    const inner = finish(present);
    if (start === undefined) return inner;
    const result = declareResult(type, !inner.value, start, scope);
    assign(result, inner, scope);
    scope.close();
    return result;
  }

  private call(expr: Call): Emitted {
    const { scope } = this;
    if (expr.udf) {
      const args = expr.args.map((arg) => this.emit(arg));
      this.calledNames.push(expr.udf.name);
      this.markSite(expr.span);
      return emitUserCall(expr, args, scope, this.context);
    }
    const definition = scalarFunction(expr.name);
    const call: BoundCall = { ...callInfoOf(expr.name, expr.args, this.settings), type: expr.type, task: this.context.task };
    const finish = (args: Emitted[]): Emitted => {
      this.calledNames.push(expr.name);
      if (definition.infallible !== true) this.markSite(expr.span);
      const inline = definition.emit?.(
        args.map((arg) => operandOf(arg, scope)),
        call,
        scope,
      );
      if (inline) return this.fromTemplate(inline, expr.type);
      const compute = this.bound.get(expr) ?? definition.bind?.(call) ?? definition.compute;
      if (!compute) throw internalError(`The function ${expr.name} has no implementation for these types.`);
      this.bound.set(expr, compute);
      return this.nullable(
        js`${scope.constant(compute)}(${joinCode(
          args.map((arg) => valueOrNull(arg, scope)),
          js`, `,
        )})`,
        expr,
      );
    };
    return definition.nulls === 'handled'
      ? finish(expr.args.map((arg) => this.emit(arg)))
      : this.unlessNull(expr.args, expr.type, finish);
  }

  private cast(expr: Cast): Emitted {
    const { scope } = this;
    return this.unlessNull([expr.child], expr.type, ([child]) => {
      this.calledNames.push(`${child.type.kind} as ${expr.type.kind}`);
      this.markSite(expr.span);
      const inline = emitCast(operandOf(child, scope), expr.type, expr.mode, scope);
      if (inline) return this.fromTemplate(inline, expr.type);
      const convert = castFunction(child.type, expr.type, expr.mode, this.settings);
      return this.nullable(js`${scope.constant(convert)}(${valueOf(child, scope)})`, expr);
    });
  }

  private junction({ kind, operands }: Junction): Emitted {
    const { scope } = this;
    const [decided, undecided] = kind === 'Or' ? [js`true`, js`false`] : [js`false`, js`true`];
    const value = scope.local(decided);
    const isNull = scope.local(js`false`);
    const sawNull = scope.local(js`false`);
    const label = scope.newName();
    let mayBeNull = false;
    scope.block(js`${label}:`, () => {
      for (const operand of operands) {
        const emitted = this.emit(operand);
        const decide = js`if (${emitted.value!} === ${decided}) break ${label};`;
        mayBeNull ||= emitted.isNull !== NEVER;
        scope.statement(emitted.isNull === NEVER ? decide : js`if (${emitted.isNull}) ${sawNull} = true; else ${decide}`);
      }
      scope.statement(js`${value} = ${undecided}; ${isNull} = ${sawNull};`);
    });
    return { type: BOOLEAN, isNull: mayBeNull ? isNull : NEVER, value };
  }

  /** Opens a block that `fill` leaves with `break` once it has assigned the result. */
  private choice(expr: Case | Coalesce, fill: (take: (source: Emitted) => void) => boolean): Emitted {
    const { scope } = this;
    const label = scope.newName();
    const start = scope.body.length;
    scope.open(js`${label}:`);
    const result = declareResult(expr.type, isHeldAsBytes(expr), start, scope);
    const mayBeNull = fill((source) => {
      assign(result, source, scope);
      scope.statement(js`break ${label};`);
    });
    scope.close();
    return mayBeNull ? result : { ...result, isNull: NEVER };
  }

  private caseWhen(expr: Case): Emitted {
    return this.choice(expr, (take) => {
      let mayBeNull = false;
      const takeBranch = (branch: Expr): void => {
        const emitted = this.emit(branch);
        mayBeNull ||= emitted.isNull !== NEVER;
        take(emitted);
      };
      for (const { when, then } of expr.branches) this.scope.block(js`if (${isTrue(this.emit(when))})`, () => takeBranch(then));
      takeBranch(expr.otherwise);
      return mayBeNull;
    });
  }

  private coalesce(expr: Coalesce): Emitted {
    return this.choice(expr, (take) => {
      for (const operand of expr.operands) {
        const emitted = this.emit(operand);
        this.scope.block(js`if (!${emitted.isNull})`, () => take(emitted));
        if (emitted.isNull === NEVER) return false;
      }
      return true;
    });
  }

  private in(expr: In): Emitted {
    const { scope } = this;
    const { value, list } = expr;
    if (list.length === 0) return { type: BOOLEAN, isNull: NEVER, value: js`false` };
    return this.unlessNull([value], BOOLEAN, ([needle]) => {
      const isInline = list.length <= MAX_INLINE_IN_LIST && isDeterministic(value);
      if (isInline || !list.every((item) => item.kind === 'Literal'))
        return this.emit(or(list.map((item) => predicate('=', value, item))));
      const members = new Set(list.map((item) => keyOf(item.value)));
      const key =
        typeof list[0].value === 'object' ? js`${scope.constant(keyOf)}(${valueOf(needle, scope)})` : valueOf(needle, scope);
      const found = scope.local(js`${scope.constant(members)}.has(${key})`);
      return { type: BOOLEAN, isNull: members.has(null) ? scope.local(js`!${found}`) : NEVER, value: found };
    });
  }

  private attempt({ child, type }: Try): Emitted {
    const { scope, settings } = this;
    const start = scope.body.length;
    scope.open(js`try`);
    const result = declareResult(type, false, start, scope);
    this.settings = { ...settings, 'spark.sql.ansi.enabled': true };
    // Under its own key, since the same expression outside may have been evaluated with ANSI mode off.
    assign(result, child.kind === 'Literal' ? this.literal(child) : this.emitNew(child), scope);
    this.settings = settings;
    scope.close();
    scope.statement(js`catch (error) { ${scope.constant(rethrowUnlessDataError)}(error); }`);
    return result;
  }

  private lambda({ params, body, type }: Lambda): Emitted {
    const { scope } = this;
    const names = params.map((param) => {
      const name = scope.newName();
      this.lambdaVariables.set(param.id, name);
      return name;
    });
    const value = scope.newName();
    scope.block(js`const ${value} = (${joinCode(names, js`, `)}) =>`, () => {
      scope.statement(js`return ${valueOrNull(this.emit(body), scope)};`);
    });
    scope.statement(js`;`);
    return { type, isNull: NEVER, value };
  }

  /** The string column with a small dictionary that is all `expr` depends on, if there is one. */
  private dictionaryBehind(expr: Expr): Attribute | undefined {
    if (this.remembering || this.lambdaVariables.size > 0 || expr.kind === 'Attribute' || expr.kind === 'Lambda')
      return undefined;
    if (expr.kind === 'Call' && (expr.name === 'isnull' || expr.name === 'isnotnull' || expr.name === 'substring'))
      return undefined;
    if (!mayRepeat(expr)) return undefined;
    const references = referencesOf(expr);
    const [column] = references.values();
    return references.size === 1 && this.inputs.has(column, HAS_FEW_ENTRIES) ? column : undefined;
  }

  /** Evaluates `expr` once for each dictionary entry, when a row first has it: unused entries must not raise errors. */
  private remembered(expr: Expr, column: Attribute): Emitted {
    const { scope, inputs } = this;
    const results = scope.perBatch(js`${scope.constant(new EntryResults())}.of(${inputs.part(column, js`.strings`)})`);
    const isNull = inputs.isNull(column);
    const entry = inputs.entry(column);
    const slot = scope.local(isNull === NEVER ? js`${entry} + 1` : js`${isNull} ? 0 : ${entry} + 1`);
    const result = scope.local(js`${results}[${slot}]`);
    let mayBeNull = true;
    scope.block(js`if (${result} === undefined)`, () => {
      this.remembering = true;
      const emitted = this.emitNew(expr);
      this.remembering = false;
      mayBeNull = emitted.isNull !== NEVER;
      scope.statement(js`${results}[${slot}] = ${result} = ${valueOrNull(emitted, scope)};`);
    });
    if (expr.type.kind !== 'boolean')
      return mayBeNull ? this.nullable(result, expr) : { type: expr.type, isNull: NEVER, value: result };
    return {
      type: BOOLEAN,
      isNull: mayBeNull ? scope.local(js`${result} === null`) : NEVER,
      value: scope.local(js`${result} === true`),
    };
  }
}

/** An expression's results for the current dictionary: NULL's first, then each entry's. */
class EntryResults {
  private strings?: Strings;
  private results: (Value | undefined)[] = [];

  of(strings: Strings): (Value | undefined)[] {
    if (strings !== this.strings) this.results = new Array<undefined>(strings.count + 1).fill(undefined);
    this.strings = strings;
    return this.results;
  }
}

/** Whether a string comes straight from columns and literals, so that choosing it needs no JavaScript string. */
function isHeldAsBytes(expr: Expr): boolean {
  if (storageOf(expr.type) !== 'bytes') return false;
  if (expr.kind === 'Case') return isHeldAsBytes(expr.otherwise) && expr.branches.every(({ then }) => isHeldAsBytes(then));
  return expr.kind === 'Coalesce'
    ? exprs.children(expr).every(isHeldAsBytes)
    : expr.kind === 'Attribute' || expr.kind === 'Literal';
}

function rethrowUnlessDataError(error: unknown): void {
  const isDataError =
    error instanceof PartitaError && !['INTERNAL_ERROR', 'UNSUPPORTED_FEATURE', 'FAILED_EXECUTE_UDF'].includes(error.condition);
  if (!isDataError) throw error;
}
