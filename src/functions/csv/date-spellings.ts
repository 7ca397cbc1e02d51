/** The ways in which people and spreadsheets write dates, as patterns that the dateFormat option would take. */

const TIMES = ['[ H:mm[:ss[.SSSSSS]]]', '[ h:mm[:ss] a]', '[, H:mm[:ss]]', '[, h:mm[:ss] a]'];

const YEAR_FIRST = /^\d{4}([-/.])\d\d?\1\d\d?(?:$|,? )/;
const YEAR_LAST = /^\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(?:$|,? )/;
const DAY_THEN_NAME = /^\d\d?(\.? |[-/])[A-Za-z]{3,9}([ /-]|, )(\d{4}|\d\d)(?:$|,? )/;
const NAME_THEN_DAY = /^[A-Za-z]{3,9} \d\d?(,? )\d{4}(?:$|,? )/;

/** The patterns that text of this shape might follow. Each takes a date with or without a time. */
export function candidatePatterns(text: string): string[] {
  return datePatterns(text).flatMap((date) => TIMES.map((time) => date + time));
}

function datePatterns(text: string): string[] {
  const years = (digits: string): string => 'y'.repeat(digits.length);
  let match = YEAR_FIRST.exec(text);
  if (match) return [['yyyy', 'M', 'd'].join(match[1])];
  match = YEAR_LAST.exec(text);
  if (match) return [['d', 'M', years(match[2])].join(match[1]), ['M', 'd', years(match[2])].join(match[1])];
  const named = DAY_THEN_NAME.exec(text);
  if (named) return ['MMM', 'MMMM'].map((month) => `d${named[1]}${month}${named[2]}${years(named[3])}`);
  const nameFirst = NAME_THEN_DAY.exec(text);
  return nameFirst ? ['MMM', 'MMMM'].map((month) => `${month} d${nameFirst[1]}yyyy`) : [];
}

/** A candidate pattern without its time. */
export function datePartOf(pattern: string): string {
  return pattern.split('[')[0];
}

/** Whether a column could be misread by following any one of these patterns: they differ on day and month, or give no century. */
export function isAmbiguous(patterns: readonly string[]): boolean {
  const dates = new Set(patterns.map((pattern) => datePartOf(pattern).replace('MMMM', 'MMM')));
  return dates.size > 1 || !patterns[0].includes('yyyy');
}
