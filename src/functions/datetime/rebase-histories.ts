/**
 * Spark rebases times from the year 1 to 1900 by tables that were made from the time zone database of 2022. These are the zones that
 * the database has since merged, corrected, or moved to another standard offset. Files were written by the old facts, so they stay.
 */
export interface RebaseHistory {
  readonly standardOffset: number;
  offsetFor(wallSeconds: number): number;
}

/** Offsets are in seconds. A change has the first time on the wall clock at which its offset holds. */
type Facts = readonly [zones: string, standardOffset: number, firstOffset: number, ...changes: (readonly [string, number])[]];

const FACTS: readonly Facts[] = [
  ['Africa/Blantyre Africa/Bujumbura Africa/Gaborone Africa/Harare Africa/Kigali', 7200, 7820],
  ['Africa/Lubumbashi Africa/Lusaka Africa/Maputo', 7200, 7820],
  ['America/Asuncion', -14_400, -13_840],
  ['America/Chihuahua', -25_200, -25_460],
  ['America/Godthab America/Nuuk', -10_800, -12_416],
  ['America/Matamoros', -21_600, -24_000],
  ['America/Nipigon', -18_000, -21_184, ['1895-01-01T00:53:04', -18_000]],
  ['America/Ojinaga', -25_200, -25_060],
  ['America/Rainy_River', -21_600, -22_696, ['1895-01-01T00:18:16', -21_600]],
  ['America/Scoresbysund', -3600, -5272],
  ['America/Thunder_Bay', -18_000, -21_420, ['1894-12-31T23:57:00', -21_600]],
  ['America/Yellowknife', -25_200, 0],
  ['Antarctica/Casey', 39_600, 0],
  ['Antarctica/Vostok', 21_600, 21_020],
  ['Asia/Almaty', 21_600, 18_468],
  ['Asia/Amman', 7200, 8624],
  ['Asia/Choibalsan', 28_800, 27_480],
  ['Asia/Damascus', 7200, 8712],
  ['Asia/Manila', 28_800, -57_360, ['1845-01-01T00:00:00', 29_040], ['1899-05-10T23:56:00', 28_800]],
  ['Asia/Qostanay', 21_600, 15_268],
  ['Europe/Uzhgorod', 7200, 5352, ['1890-09-30T23:30:48', 3600]],
  ['Europe/Zaporozhye', 7200, 8440, ['1879-12-31T23:59:20', 8400]],
  ['WET', 0, 0],
  ['CET MET', 3600, 3600],
  ['EET', 7200, 7200],
  ['EST5EDT', -18_000, -18_000],
  ['CST6CDT', -21_600, -21_600],
  ['MST7MDT', -25_200, -25_200],
  ['PST8PDT', -28_800, -28_800],
];

export function rebaseHistoryOf(zoneId: string): RebaseHistory | undefined {
  const facts = FACTS.find(([zones]) => zones.split(' ').includes(zoneId));
  if (!facts) return undefined;
  const [, standardOffset, firstOffset, ...written] = facts;
  const changes = written.map(([time, offset]) => ({ from: Date.parse(`${time}Z`) / 1000, offset }));
  return {
    standardOffset,
    offsetFor: (wallSeconds) => changes.findLast(({ from }) => from <= wallSeconds)?.offset ?? firstOffset,
  };
}
