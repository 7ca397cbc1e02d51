import { structOf } from '../../columnar/types.js';
import { jsonOptions } from '../../functions/json/options.js';
import { jsonFormatter } from '../../functions/json/value-writer.js';
import { checkTypes } from '../check-types.js';
import type { FileFormat } from '../format.js';
import { textExtension } from '../stream/text-output.js';
import { describeJson, inspect, isSplittable, survey, type JsonLayout } from './describe.js';
import { JsonReader } from './reader.js';
import { JsonWriter } from './writer.js';

export const json: FileFormat = {
  name: 'json',
  checkOptions: (options, settings) => jsonOptions(options, settings, 'file'),
  describe: describeJson,
  jobs: { inspect, survey },
  isSplittable: (file) => isSplittable(file.layout as JsonLayout),
  open(split, request) {
    const layout = split.file.layout as JsonLayout;
    return new JsonReader(split, request, layout, jsonOptions(layout.options, request.settings, 'file'));
  },
  prepareWrite(schema, given, settings) {
    const options = jsonOptions(given, settings, 'file');
    checkTypes('JSON', schema, ({ kind }) => kind === 'calendar_interval');
    jsonFormatter(structOf(schema), options, true);
    return textExtension('json', options);
  },
  create: (path, schema, options, settings) => new JsonWriter(path, schema, jsonOptions(options, settings, 'file')),
};
