/** Files that arrive piece by piece. */

const MOST_BYTES = 2 ** 31 - 2 ** 16;

export interface Stream {
  body: ReadableStream<Uint8Array>;
  /** The length that was announced, or 0. */
  size: number;
}

export async function request(address: string, signal: AbortSignal): Promise<Stream> {
  const response = await fetch(address, { signal }).catch(() => {
    throw new Error(
      "cannot be fetched; check the address, and that its server allows other sites (CORS)",
    );
  });
  if (!response.ok || !response.body) {
    throw new Error(`the server answered with status ${response.status}; check the address`);
  }
  return { body: response.body, size: Number(response.headers.get("content-length")) || 0 };
}

/** Ever longer prefixes, of which the last is the whole. They come seldom enough to open each. */
export async function* prefixes({ body, size }: Stream): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  let bytes = new Uint8Array();
  let [len, given, givenAt] = [0, 0, 0];
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const end = len + piece.value.length;
      if (Math.max(end, size) > MOST_BYTES) throw new Error("the viewer's limit is 2 GiB a file");
      if (end > bytes.length) {
        const grown = new Uint8Array(Math.min(2 * end, MOST_BYTES));
        grown.set(bytes.subarray(0, len));
        bytes = grown;
      }
      bytes.set(piece.value, len);
      len = end;
      if (len > 1.25 * given || performance.now() > givenAt + 500) {
        yield bytes.subarray(0, len);
        [given, givenAt] = [len, performance.now()];
      }
    }
    if (len > given || len === 0) yield bytes.subarray(0, len);
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
