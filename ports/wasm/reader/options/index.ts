/** Checks of the options that the entries beside the main one take. */

/** Refuses an option that a function does not have, since a misspelt one would change its answers in silence. */
export function checkNames(options: object, known: readonly string[]): void {
  for (const name in options) {
    if (known.includes(name)) continue;
    throw new TypeError(`there is no option ${name} here; the options are ${known.join(", ")}`);
  }
}

/** Checks the options for opening a file that may be packed, and gives the blocks to cache. */
export function cacheBlocksOf(
  options: { cacheBlocks?: number | undefined },
  usual: number,
): number {
  checkNames(options, ["cacheBlocks", "wasm"]);
  const { cacheBlocks = usual } = options;
  if (!(Number.isInteger(cacheBlocks) && cacheBlocks > 0 && cacheBlocks < 2 ** 31)) {
    throw new RangeError("cacheBlocks must be a whole number above 0");
  }
  return cacheBlocks;
}
