/**
 * The settings of Spark 4.1 that change a value, a type or a name in a result, and that partita has in one state only. To go on
 * under another would give a wrong answer, so it is refused. A setting that only tunes speed, or only decides whether something is
 * an error, is not here: it warns that it has no effect.
 */
import { PartitaError } from './errors.js';

const PREFIX = 'spark.sql.';

/** By the values that are honoured, with `|` between them. The keys lack their prefix. */
const KEYS_BY_VALUES: Readonly<Record<string, string>> = {
  true: `
    analyzer.preferColumnOverLcaInArrayIndex csv.parser.columnPruning.enabled files.supportSecondOffsetFormat
    icu.caseMappings.enabled json.enableExactStringParsing json.enablePartialResults
    lateralColumnAlias.enableImplicitResolution legacy.followThreeValuedLogicInArrayExists
    legacy.histogramNumericPropagateInputType legacy.literal.pickMinimumPrecision legacy.viewSchemaBindingMode
    legacy.viewSchemaCompensation mapZipWithUsesJavaCollections prioritizeOrdinalResolutionInSort.enabled readSideCharPadding
    retainGroupColumns runSQLOnFiles selfJoinAutoResolveAmbiguity`,
  false: `
    ansi.enforceReservedKeywords ansi.relationPrecedence charAsVarchar function.concatBinaryAsString function.eltOutputAsString
    legacy.allowNullComparisonResultInArraySort legacy.castComplexTypesToString.enabled legacy.charVarcharAsString
    legacy.codingErrorAction legacy.consecutiveStringLiterals.enabled legacy.createEmptyCollectionUsingStringType
    legacy.createHiveTableByDefault legacy.decimal.retainFractionDigitsOnTruncate legacy.disableMapKeyNormalization
    legacy.duplicateBetweenInput legacy.exponentLiteralAsDecimal.enabled legacy.extraOptionsBehavior.enabled
    legacy.fromDayTimeString.enabled legacy.groupingIdWithAppendedUserGroupBy legacy.inSubqueryNullability
    legacy.integerGroupingId legacy.interval.enabled legacy.json.allowEmptyString.enabled legacy.keepCommandOutputSchema
    legacy.keepPartitionSpecAsStringLiteral legacy.lpadRpadAlwaysReturnString legacy.negativeIndexInArrayInsert
    legacy.noCharPaddingInPredicate legacy.nullInEmptyListBehavior legacy.nullValueWrittenAsQuotedEmptyStringCsv
    legacy.parquet.returnNullStructIfAllFieldsMissing legacy.parseNullPartitionSpecAsStringLiteral
    legacy.parser.havingWithoutGroupByAsWhere legacy.percentileDiscCalculation legacy.respectNullabilityInTextDatasetConversion
    legacy.scalarSubqueryCountBugBehavior legacy.setopsPrecedence.enabled legacy.statisticalAggregate
    legacy.storeAnalyzedPlanForView legacy.truncateForEmptyRegexSplit legacy.typeCoercion.datetimeToString.enabled
    legacy.useCurrentConfigsForView legacy.v1IdentifierNoCatalog
    optimizer.decorrelateExistsSubqueryLegacyIncorrectCountHandling.enabled
    optimizer.decorrelateSubqueryLegacyIncorrectCountHandling.enabled parquet.fieldId.read.enabled
    parquet.int96TimestampConversion parquet.reader.respectUnknownTypeAnnotation.enabled parser.quotedRegexColumnNames
    preserveCharVarcharTypeInfo stableDerivedColumnAlias.enabled`,
  'CORRECTED|EXCEPTION': 'legacy.ctePrecedencePolicy',
  // Both keep the microseconds, as partita's files do.
  'INT96|TIMESTAMP_MICROS': 'parquet.outputTimestampType',
  HEX_DISCRETE: 'binaryOutputStyle',
  default: 'catalog.spark_catalog.defaultDatabase',
  global_temp: 'globalTempDatabase',
  spark_catalog: 'defaultCatalog',
};

/** Spark 4 dropped the word `legacy` from these, and refuses the old names. */
const RENAMED = /^spark\.sql\.legacy\.(parquet\.(?:datetime|int96)RebaseModeInRead)$/;

/** Whether `key` is such a setting. Throws when `text` is a value that partita does not honour. */
export function checkFixedSetting(key: string, text: string): boolean {
  const value = text.trim().toLowerCase();
  const renamed = RENAMED.exec(key);
  if (renamed && value !== 'corrected') throw new PartitaError('UNSUPPORTED_FEATURE', `${key} is now named ${PREFIX}${renamed[1]}.`);
  if (!key.startsWith(PREFIX)) return false;
  const entry = Object.entries(KEYS_BY_VALUES).find(([, keys]) => keys.split(/\s+/).includes(key.slice(PREFIX.length)));
  if (!entry || key === PREFIX) return false;
  const honoured = entry[0].split('|');
  if (honoured.some((each) => each.toLowerCase() === value)) return true;
  throw new PartitaError(
    'UNSUPPORTED_FEATURE',
    `partita does not support ${key}=${text}, which changes answers in Spark. Leave it unset, or set it to ${honoured.join(' or ')}.`,
  );
}
