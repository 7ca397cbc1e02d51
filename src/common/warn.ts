/** Tells the user of something that is no error. It goes through Node's warnings, so `process.on('warning')` sees it. */
export function warn(message: string): void {
  process.emitWarning(message, 'PartitaWarning');
}
