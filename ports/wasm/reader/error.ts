/**
 * The cause of a {@link SupercubeError}. Later versions may add codes.
 *
 * - `"not-scube"`: the bytes are something else.
 * - `"truncated"`: they end too soon.
 * - `"damaged"`: a checksum does not match.
 * - `"invalid"`: a part of the file is impossible or unknown.
 * - `"newer-version"`: the format is newer than this package.
 * - `"unsupported"`: it is a kind of `.scube` file that this function does not read.
 * - `"dimensions"`: the module that the option `wasm` names is for another number of axes.
 * - `"memory"`: the file is too large, or too many are open.
 * - `"placement"`: the map to the world cannot be inverted.
 * - `"not-open"`: the field was closed.
 * - `"read"`: bytes of a packed file could not be fetched.
 * - `"not-packed"`: `openPacked` was given another kind of `.scube` file.
 * - `"gpu"`: WebGPU refused a buffer or a query.
 */
export type ErrorCode =
  | "not-scube"
  | "truncated"
  | "damaged"
  | "invalid"
  | "newer-version"
  | "unsupported"
  | "dimensions"
  | "memory"
  | "placement"
  | "not-open"
  | "read"
  | "not-packed"
  | "gpu"
  | (string & {});

/**
 * Why bytes are no field, or why a field cannot answer. A wrong argument is a `TypeError` or a
 * `RangeError` instead.
 *
 * @example
 * try {
 *   field = await openPrefix(received);
 * } catch (error) {
 *   if (!(error instanceof SupercubeError && error.code === "truncated")) throw error;
 * }
 */
export class SupercubeError extends Error {
  /** The name of this class. */
  override readonly name = "SupercubeError";
  /** The cause, for programs. The message is for people, and its words may change. */
  readonly code: ErrorCode;

  /** An error with a cause, and one line that explains it. */
  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
