// Writes test/released-api/snapshot.ts from the declarations of a built release: `node scripts/api-snapshot.mjs [package folder]`.
//
// The snapshot is a program that uses every name and every signature of that release. So the compiler decides what is a break:
// it goes on compiling when something is added or widened, which a comparison of texts could not tell from a removal.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = resolve(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));
const program = ts.createProgram([resolve(root, 'dist/types/index.d.ts')], {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
});
const checker = program.getTypeChecker();
const entry = program.getSourceFile(program.getRootFileNames()[0]);
if (!entry) throw new Error(`${root} has no declarations. Build it first.`);

const printer = ts.createPrinter({ removeComments: true });
const { NoTruncation, UseAliasDefinedOutsideCurrentScope, UseSingleQuotesForStringLiteralType } = ts.NodeBuilderFlags;
const FLAGS = NoTruncation | UseAliasDefinedOutsideCurrentScope | UseSingleQuotesForStringLiteralType;

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isClass = (symbol) => Boolean(symbol?.flags & ts.SymbolFlags.Class);
const fileOf = (symbol) => symbol?.declarations?.[0]?.getSourceFile();
const isOurs = (symbol) => Boolean(fileOf(symbol)) && resolve(fileOf(symbol).fileName).startsWith(resolve(root, 'dist'));
const hasModifier = (symbol, flags) => symbol.declarations?.some((each) => ts.getCombinedModifierFlags(each) & flags);
const typeParametersOf = (symbol) => symbol.declarations[0].typeParameters ?? [];
const angled = (items) => (items.length > 0 ? `<${items.join(', ')}>` : '');
const namesOf = (nodes) => nodes.map(({ name }) => ts.idText(name));

const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(entry)).sort((a, b) => (a.name < b.name ? -1 : 1));
const exportedSymbols = new Set(exported.map(resolved));

/** The named types that the printed text refers to. */
const mentioned = new Set();
/** The interfaces that callers make, as opposed to those that they are given. */
const inputs = new Set();

function print(node) {
  const visit = (child) => {
    if (ts.isTypeReferenceNode(child) || ts.isExpressionWithTypeArguments(child)) {
      const name = child.typeName ?? child.expression;
      const symbol = resolved(name.symbol ?? checker.getSymbolAtLocation(name));
      if (!(symbol.flags & ts.SymbolFlags.TypeParameter)) mentioned.add(symbol);
    }
    ts.forEachChild(child, visit);
  };
  visit(node);
  return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile() ?? entry).replace(/\s+/g, ' ');
}

const typeText = (type) => print(checker.typeToTypeNode(type, undefined, FLAGS));

/** The types of options that a parameter takes. */
function optionTypes(type) {
  const isOptions = (each) =>
    each.flags & ts.TypeFlags.Object && isOurs(each.symbol) && !isClass(each.symbol) && each.getCallSignatures().length === 0;
  return (type.isUnion() ? type.types : [type]).filter((each) => isOptions(each) && each.getProperties().length > 0);
}

/** Calls with the fewest arguments and with all, and then with each key of an object of options. */
function* calls(signature, callee, receiver) {
  const node = checker.signatureToSignatureDeclaration(signature, ts.SyntaxKind.FunctionType, undefined, FLAGS);
  const given = node.parameters.filter(({ name }) => ts.idText(name) !== 'this');
  const self = given.length < node.parameters.length ? print(node.parameters[0].type) : receiver?.type;
  const own = node.typeParameters ?? [];
  const generics = angled([
    ...(receiver?.generics ?? []),
    ...own.map(({ name, constraint }) => ts.idText(name) + (constraint ? ` extends ${print(constraint)}` : '')),
  ]);
  const head = (parameters) => `${generics}(${[...(self ? [`it: ${self}`] : []), ...parameters.map(print)].join(', ')})`;
  const passed = (parameters) => parameters.map(({ name, dotDotDotToken }) => (dotDotDotToken ? '...' : '') + ts.idText(name));
  const call = (args) => `${callee}${angled(namesOf(own))}(${args.join(', ')})`;

  const restMayBeEmpty = (rest) =>
    ts.isArrayTypeNode(rest.type) || checker.isArrayType(checker.getTypeOfSymbol(signature.parameters.at(-1)));
  const required = given.filter((each) => !each.questionToken && !(each.dotDotDotToken && restMayBeEmpty(each)));
  yield `${head(given)}: Array<${print(node.type)}> => [${[...new Set([call(passed(required)), call(passed(given))])].join(', ')}];`;

  for (const [position, parameter] of signature.parameters.entries()) {
    if (parameter.valueDeclaration?.dotDotDotToken) break;
    for (const options of optionTypes(checker.getTypeOfSymbol(parameter))) {
      inputs.add(options.symbol);
      const before = given.slice(0, position);
      const keys = options.getProperties().map(({ name }) => `${name}: ANY`);
      yield `${head(before)} => ${call([...passed(before), `{ ${keys.join(', ')} }`])};`;
    }
  }
}

/** Calls what is callable, and reads anything else. */
function* uses(type, path, receiver, isWritable = false) {
  const signatures = type.getCallSignatures();
  for (const signature of signatures) yield* calls(signature, path, receiver);
  if (signatures.length > 0) return;
  const [generics, self] = [angled(receiver?.generics ?? []), receiver ? `it: ${receiver.type}` : ''];
  const isChoice = type.isUnion() && type.types.every(({ flags }) => flags & ts.TypeFlags.StringLike);
  // A choice of names, such as an error's condition, may gain one and may not lose one.
  if (isChoice) yield `${generics}(${self}, value: ${typeText(type)}): [string, typeof ${path}] => [${path}, value];`;
  else yield `${generics}(${self}): ${typeText(type)} => ${path};`;
  if (isWritable) yield `${generics}(${self}, value: ${typeText(type)}) => (${path} = value);`;
}

function accessTo({ name }) {
  const wellKnown = /^__@(\w+)@/.exec(name)?.[1];
  if (wellKnown) return `[Symbol.${wellKnown}]`;
  return /^\w+$/.test(name) ? `.${name}` : `['${name}']`;
}

function* memberUses(type, path, receiver, isWanted = () => true) {
  for (const member of type.getProperties().filter(isWanted)) {
    if (member.declarations && !isOurs(member)) continue;
    if (/^#|^prototype$/.test(member.name) || hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier)) continue;
    yield* uses(
      checker.getTypeOfSymbol(member),
      path + accessTo(member),
      receiver,
      Boolean(member.flags & ts.SymbolFlags.SetAccessor),
    );
  }
}

function receiverOf(symbol) {
  const generics = namesOf(typeParametersOf(symbol));
  mentioned.add(symbol);
  return { generics, type: symbol.name + angled(generics) };
}

function* classUses(symbol, isValue) {
  const [type, receiver] = [checker.getDeclaredTypeOfSymbol(symbol), receiverOf(symbol)];
  // What an exported base class declares is covered there.
  const isOwn = (member) => {
    const owner = member.valueDeclaration?.parent.symbol;
    return owner === symbol || !exportedSymbols.has(owner);
  };
  for (const base of type.getBaseTypes().filter((each) => exportedSymbols.has(each.symbol)))
    yield `${angled(receiver.generics)}(it: ${receiver.type}): ${typeText(base)} => it;`;
  yield* memberUses(type, 'it', receiver, isOwn);
  if (!isValue) return;
  yield `(it: unknown) => it instanceof api.${symbol.name};`;
  const statics = checker.getTypeOfSymbol(symbol);
  yield* memberUses(statics, `api.${symbol.name}`, undefined, isOwn);
  for (const signature of statics.getConstructSignatures())
    if (signature.declaration) yield* calls(signature, `new api.${symbol.name}`);
  const abstract = type.getProperties().filter((member) => hasModifier(member, ts.ModifierFlags.Abstract));
  if (abstract.length > 0) {
    const members = abstract.map((member) => print(member.valueDeclaration).replace('abstract ', ''));
    yield `declare class Own${receiver.type} extends api.${receiver.type} { ${members.join(' ')} }`;
  }
}

/** Callers must still be able to make what they made, and to read what they read. */
function* typeUses(symbol) {
  const [type, receiver] = [checker.getDeclaredTypeOfSymbol(symbol), receiverOf(symbol)];
  const generics = angled(receiver.generics);
  if (type.isUnion() && type.types.every(({ flags }) => flags & ts.TypeFlags.Object)) {
    // Such as the events. Each must still be there, with at least the members that it had.
    for (const member of type.types.map(typeText))
      yield `${generics}(it: ${member}): [Extract<${receiver.type}, ${member}>] extends [never] ? never : ${member} => it;`;
  } else if (symbol.flags & ts.SymbolFlags.TypeAlias) {
    const body = print(symbol.declarations[0].type);
    yield `${generics}(it: ${body}): ${receiver.type} => it;`;
    if (!type.isUnion()) yield `${generics}(it: ${receiver.type}): ${body} => it;`;
  } else if (inputs.has(symbol)) {
    const members = type.getProperties().map((member) => print(member.valueDeclaration));
    yield `${generics}(it: { ${members.join(' ')} }): ${receiver.type} => it;`;
  } else {
    for (const signature of type.getCallSignatures()) yield* calls(signature, 'it', receiver);
    yield* memberUses(type, 'it', receiver);
  }
}

function valueUses(alias) {
  const symbol = resolved(alias);
  if (isClass(symbol)) return classUses(symbol, !alias.declarations.some(ts.isTypeOnlyExportDeclaration));
  const type = checker.getTypeOfSymbol(symbol);
  return (type.getCallSignatures().length > 0 ? uses : memberUses)(type, `api.${alias.name}`);
}

/** An exported name stands for today's type. Any other is copied, since it is free to be renamed. */
function declarationOf(symbol) {
  if (!isOurs(symbol)) {
    const library = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(fileOf(symbol).fileName)[1];
    return /^(typescript|@types\/node)$/.test(library) ? [] : [`import type { ${symbol.name} } from '${library}';`];
  }
  if (exportedSymbols.has(symbol)) return [`import type { ${symbol.name} } from 'partita';`];
  // Such as `keyof typeof table`, whose table is not copied.
  if (/\btypeof\b/.test(symbol.declarations[0].type?.getText() ?? ''))
    return [`type ${symbol.name} = ${checker.getDeclaredTypeOfSymbol(symbol).types.map(typeText).join(' | ')};`];
  if (!isClass(symbol)) return [print(symbol.declarations[0]).replace(/^export /, '')];
  const extendsIt = (each) => checker.getDeclaredTypeOfSymbol(each).getBaseTypes()?.[0]?.symbol === symbol;
  const subclass = [...exportedSymbols].filter(isClass).find(extendsIt);
  if (!subclass) throw new Error(`The API mentions the class ${symbol.name}, which is not exported.`);
  return [`type ${receiverOf(symbol).type} = api.${receiverOf(subclass).type};`];
}

// The values come first, since their parameters tell which interfaces are inputs.
const isValue = (alias) => resolved(alias).flags & ts.SymbolFlags.Value;
const sections = [...exported.filter(isValue), ...exported.filter((alias) => !isValue(alias))].map((alias) => {
  const lines = new Set(isValue(alias) ? valueUses(alias) : typeUses(resolved(alias)));
  return `// ${alias.name}\n${[...lines].join('\n')}\n`;
});
const declarations = [];
for (const symbol of mentioned) declarations.push(...declarationOf(symbol));

const { version } = JSON.parse(readFileSync(resolve(root, 'package.json'), 'utf8'));
const preamble = `// A program that uses the whole public API of partita ${version}. It must go on compiling.
// scripts/api-snapshot.mjs writes it at a release. Do not edit it.
import * as api from 'partita';
${declarations.sort().join('\n')}
declare const ANY: any;
`;
writeFileSync(new URL('../test/released-api/snapshot.ts', import.meta.url), [preamble, ...sections].join('\n'));
