/** What holds for the keys of every map that a function makes. */
import { PartitaError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { allocateFilled, type Allocator } from '../../columnar/allocator.js';
import { countOf, either, inverted } from '../../columnar/flags.js';
import { gather } from '../../columnar/gather.js';
import { gatherOrNull } from '../../columnar/gather-or-null.js';
import { readerFor } from '../../columnar/read.js';
import { checkedTotal, fieldsOf, keepMembers, NO_ROW, withMembers } from '../../columnar/spans.js';
import { isFloating, type DataType, type MapType } from '../../columnar/types.js';
import { fixedVector, structVector, withNulls, type FixedVector, type ListVector, type Vector } from '../../columnar/vector.js';
import { concatenated } from '../../columnar/interleave.js';
import { firstOccurrences, memberIds } from './member-ids.js';

/** Packed lists with these keys and values as their members. */
export function withEntries(lists: ListVector, keys: Vector, values: Vector): ListVector {
  return withMembers(lists, structVector(keys.length, [keys, values]));
}

/**
 * Refuses a NULL key in one of the packed maps, and a key that appears twice unless the settings let the last value win.
 * A key of -0.0 becomes 0.0.
 */
export function checkedMaps(given: ListVector, keyType: DataType, settings: Settings, allocator: Allocator): ListVector {
  const { length } = given.child;
  const [givenKeys] = fieldsOf(given.child);
  const { ids, count } = memberIds([givenKeys], keyType, allocator);
  const isFirst = firstOccurrences(given, ids[0], count, allocator);
  const isRepeat = inverted(isFirst, length, allocator);
  const lastWins = settings['spark.sql.mapKeyDedupPolicy'] === 'LAST_WIN';
  const isRefused = lastWins ? givenKeys.nulls : either(isRepeat, givenKeys.nulls, length, allocator);
  if (isRefused && countOf(isRefused, length) > 0) {
    const key = readerFor(givenKeys, keyType)(isRefused.indexOf(1));
    if (key === null) throw new PartitaError('NULL_MAP_KEY', 'The key of a map cannot be NULL.');
    const advice = 'Remove the duplicates first, or set spark.sql.mapKeyDedupPolicy to LAST_WIN';
    throw new PartitaError('DUPLICATED_MAP_KEY', `The key ${String(key)} appears twice in one map. ${advice}.`);
  }
  const maps = countOf(isRepeat, length) > 0 ? withLastValues(given, isFirst, ids[0], count, allocator) : given;
  const [keys, values] = fieldsOf(maps.child);
  return withEntries(
    maps,
    isFloating(keyType) ? withoutNegativeZeros(keys as FixedVector, allocator) : withNulls(keys, null),
    values,
  );
}

/** Each key stays where it first appears, with the value that it has last. */
function withLastValues(
  maps: ListVector,
  isFirst: Uint8Array,
  ids: Int32Array,
  idCount: number,
  allocator: Allocator,
): ListVector {
  const [keys, values] = fieldsOf(maps.child);
  const [firstOfId, valueRows] = [allocator.allocate(Int32Array, idCount), allocator.allocate(Int32Array, keys.length)];
  for (let entry = 0; entry < keys.length; entry++) {
    if (isFirst[entry]) firstOfId[ids[entry]] = entry;
    valueRows[entry] = valueRows[firstOfId[ids[entry]]] = entry;
  }
  return keepMembers(withEntries(maps, keys, gather(values, valueRows, keys.length, allocator)), isFirst, allocator);
}

function withoutNegativeZeros({ values, length }: FixedVector, allocator: Allocator): Vector {
  const keys = allocator.allocate(Float64Array, length);
  for (let i = 0; i < length; i++) keys[i] = values[i] + 0;
  return fixedVector(length, keys);
}

/** For each row, the keys of two packed maps in the order in which they first appear, with the value of each in both or NULL. */
export function joinedByKey(
  maps: readonly ListVector[],
  types: readonly MapType[],
  allocator: Allocator,
): { offsets: Int32Array; keys: Vector; values: Vector[] } {
  const { length } = maps[0];
  const entries = maps.map(({ child }) => fieldsOf(child));
  const allKeys = entries.map(([keys]) => keys);
  const { ids, count } = memberIds(allKeys, types[0].key, allocator);
  const most = checkedTotal(allKeys[0].length + allKeys[1].length);
  const slotOfId = allocateFilled(allocator, Int32Array, count, NO_ROW);
  const valueRows = maps.map(() => allocateFilled(allocator, Int32Array, most, NO_ROW));
  const [offsets, keyRows] = [allocator.allocate(Int32Array, length + 1), allocator.allocate(Int32Array, most)];
  let slots = (offsets[0] = 0);
  for (let row = 0; row < length; row++) {
    for (let side = 0; side < 2; side++) {
      const ownIds = ids[side];
      const ownRows = valueRows[side];
      for (let entry = maps[side].offsets[row], end = maps[side].offsets[row + 1]; entry < end; entry++) {
        let slot = slotOfId[ownIds[entry]];
        if (slot < offsets[row]) keyRows[(slot = slotOfId[ownIds[entry]] = slots++)] = entry + side * allKeys[0].length;
        if (ownRows[slot] === NO_ROW) ownRows[slot] = entry;
      }
    }
    offsets[row + 1] = slots;
  }
  return {
    offsets,
    keys: gather(concatenated(allKeys, types[0].key, allocator), keyRows, slots, allocator),
    values: entries.map(([, values], side) => gatherOrNull(values, types[side].value, valueRows[side], slots, allocator)),
  };
}
