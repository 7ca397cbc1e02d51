/** The offsets and names of zones that a legacy pattern reads. */
import { memoize } from '../../common/tree.js';
import { unlessInvalid } from '../compile-once.js';
import { standardOffsetOf } from './hybrid-calendar.js';
import type { FieldToken } from './pattern-tokens.js';
import type { TimeZone } from './time-zone.js';
import { zoneNamer, zoneOfName } from './zone-names.js';

export interface FoundOffset {
  readonly offset: number;
  readonly length: number;
}

const ISO_OFFSETS = [/^(?:Z|([+-])(\d\d))/, /^(?:Z|([+-])(\d\d)(\d\d))/, /^(?:Z|([+-])(\d\d):(\d\d))/];

/** In hours. Unlike in today's patterns, a name says whether it is summer time, whatever the date. Java's IST is Israel's. */
const ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ SST: -11, HST: -10, AKST: -9, AKDT: -8, PST: -8, PDT: -7, MST: -7, MDT: -6, CST: -6, CDT: -5, EST: -5, EDT: -4 },
    ...{ AST: -4, ADT: -3, NST: -3.5, NDT: -2.5, ART: -3, BRT: -3, GMT: 0, UTC: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2 },
    ...{ EET: 2, EEST: 3, IST: 2, SAST: 2, MSK: 3, HKT: 8, SGT: 8, AWST: 8, JST: 9, KST: 9, ACST: 9.5, ACDT: 10.5 },
    ...{ AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
  }),
);

/** The offset that `text` starts with. The names of `home` come before the same names of other zones. */
export function offsetIn(text: string, { letter, count }: FieldToken, home: TimeZone): FoundOffset | undefined {
  if (letter === 'X') return offsetOf(ISO_OFFSETS[count - 1].exec(text));
  if (/^(GMT)?[+-]/i.test(text)) return offsetOf(/^([+-])(\d\d)(\d\d)/.exec(text) ?? /^GMT([+-])(\d\d?):(\d\d)/i.exec(text));
  const long = /^(?:[A-Z][a-z]+ ){1,3}Time/.exec(text)?.[0];
  const name = long ?? /^[a-z]{3,4}/i.exec(text)?.[0].toUpperCase();
  const offset = name === undefined ? undefined : long ? offsetOfLongName(name) : offsetOfAbbreviation(name, home);
  return offset === undefined ? undefined : { offset, length: name!.length };
}

function offsetOf(match: RegExpExecArray | null): FoundOffset | undefined {
  if (!match) return undefined;
  const [whole, sign, hours = '0', minutes = '0'] = match;
  const size = 3600 * Number(hours) + 60 * Number(minutes);
  return Number(hours) < 24 && Number(minutes) < 60 ? { offset: sign === '-' ? -size : size, length: whole.length } : undefined;
}

function offsetOfLongName(name: string): number | undefined {
  const zone = zoneOfName(name);
  return zone && standardOffsetOf(zone) + (/Daylight|Summer/.test(name) ? 3600 : 0);
}

const abbreviationsOf = memoize((zone: TimeZone) => {
  const seasons = [Date.UTC(2024, 0, 15) * 1000, Date.UTC(2024, 6, 15) * 1000];
  return new Map(seasons.map((instant) => [unlessInvalid(() => zoneNamer(zone, 'short')(instant)), zone.offsetAt(instant)]));
});

function offsetOfAbbreviation(name: string, home: TimeZone): number | undefined {
  const hours = ABBREVIATIONS.get(name);
  return abbreviationsOf(home).get(name) ?? (hours === undefined ? undefined : 3600 * hours);
}
