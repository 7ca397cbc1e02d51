/** Keeps data from acting on a terminal: moving its cursor, setting its title or clipboard, or reordering the text around it. */

// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** Spells out each control character but tab and line feed, in a form that is also right inside a JSON string. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** `console.log` for text that holds data. A pipe or a file gets it unchanged. */
export function print(text: string): void {
  console.log(process.stdout.isTTY ? printable(text) : text);
}
