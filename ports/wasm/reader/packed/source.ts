/** Where the bytes of a packed file come from. */

import { SupercubeError } from "../error.js";
import { asUint8Array } from "../wasm.js";

/** Gives `length` bytes from the position `at`, or fewer if the file ends there. */
export type ReadRange = (
  at: number,
  length: number,
) => Promise<ArrayBufferLike | ArrayBufferView> | ArrayBufferLike | ArrayBufferView;

/**
 * A packed file: its address as a string or `URL`, a `Blob` or `File`, its bytes, or a function
 * that reads a range of them.
 */
export type PackedSource =
  | string
  | { readonly href: string }
  | { slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBufferLike> } }
  | ArrayBufferLike
  | ArrayBufferView
  | ReadRange;

/** @internal */
export function readerOf(source: PackedSource): ReadRange {
  if (typeof source === "function") return source;
  if (typeof source === "string" || source instanceof URL) return overHttp(source);
  if (source instanceof Blob) return (at, length) => source.slice(at, at + length).arrayBuffer();
  if (typeof (source as ArrayBufferView)?.byteLength !== "number") {
    throw new TypeError("a packed field opens from an address, a Blob, bytes or a function");
  }
  const bytes = asUint8Array(source as ArrayBufferView);
  return (at, length) => bytes.subarray(at, at + length);
}

function overHttp(address: string | URL): ReadRange {
  return async (at, length) => {
    const headers = { Range: `bytes=${at}-${at + length - 1}` };
    const response = await fetch(address, { headers });
    // A server may send a short file whole. Other bytes than those asked for fail their checksum.
    const size = Number(response.headers.get("content-length") ?? Infinity);
    const isWhole = response.status === 200 && at === 0 && size <= length;
    if (response.status === 206 || isWhole) return response.arrayBuffer();
    await response.body?.cancel();
    if (response.status === 416) return new Uint8Array();
    const cause = response.ok
      ? "its server does not send ranges; fetch the file whole and open its bytes"
      : `HTTP status ${response.status}`;
    throw new SupercubeError("read", `cannot read ${address}: ${cause}`);
  };
}
