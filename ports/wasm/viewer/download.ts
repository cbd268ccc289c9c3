/** Where a file's bytes come from: in ranges, or piece by piece. */

const MOST_BYTES = 2 ** 31 - 2 ** 16;

/** The first request takes so many bytes, which hold the head of most files. */
const START_LEN = 4096;
const HIERARCHY_AT = 13;

export enum Hierarchy {
  Octree,
  RootOfTwo,
  Packed,
  Table,
}

export interface Stream {
  body: ReadableStream<Uint8Array>;
  /** The length that was announced, or 0. */
  size: number;
}

export interface Bytes {
  readonly hierarchy: Hierarchy;
  /** Fewer bytes if the file ends. */
  read(at: number, length: number): Promise<Uint8Array>;
  /** All of the file, or its bytes from a start to an end. */
  stream(signal: AbortSignal, range?: [number, number]): Promise<Stream>;
}

export async function ofBlob(blob: Blob): Promise<Bytes> {
  const read = async (at: number, length: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(at, at + length).arrayBuffer());
  return {
    hierarchy: (await read(HIERARCHY_AT, 1))[0],
    read,
    stream: async (_, range) => {
      const part = blob.slice(...(range ?? []));
      return { body: part.stream(), size: part.size };
    },
  };
}

export async function atAddress(address: string, signal: AbortSignal): Promise<Bytes> {
  const first = await request(address, signal, [0, START_LEN]);
  if (first.status !== 206) return withoutRanges(streamOf(first));
  const start = new Uint8Array(await first.arrayBuffer());
  const ranged = async (signal: AbortSignal, range?: [number, number]): Promise<Response> => {
    const response = await request(address, signal, range);
    if (range && response.status === 200) throw new Error("the server no longer sends ranges");
    return response;
  };
  return {
    hierarchy: start[HIERARCHY_AT],
    read: async (at, length) =>
      at + length <= START_LEN
        ? start.subarray(at, at + length)
        : new Uint8Array(await (await ranged(signal, [at, at + length])).arrayBuffer()),
    stream: async (signal, range) => streamOf(await ranged(signal, range)),
  };
}

/** A single octree shows as it arrives, and any other file once it is all there. */
async function withoutRanges({ body, size }: Stream): Promise<Bytes> {
  const [ahead, all] = body.tee();
  let hierarchy = Hierarchy.Octree;
  for await (const start of prefixes({ body: ahead, size })) {
    hierarchy = start[HIERARCHY_AT];
    if (hierarchy !== undefined) break;
  }
  if (hierarchy >= Hierarchy.Packed) return ofBlob(await new Response(all).blob());
  const read = (): Promise<Uint8Array> => Promise.reject(new Error("the server sends no ranges"));
  return { hierarchy, read, stream: async () => ({ body: all, size }) };
}

async function request(address: string, signal: AbortSignal, range?: number[]): Promise<Response> {
  const headers = range && { Range: `bytes=${range[0]}-${range[1] - 1}` };
  // Through the cache, a browser would ask for one range of a file at a time.
  const cache = range ? "no-store" : "default";
  const response = await fetch(address, { signal, headers, cache }).catch(() => {
    throw new Error(
      "cannot be fetched; check the address, and that its server runs and allows other sites (CORS)",
    );
  });
  // The range begins past the file's end.
  if (response.status === 416) return new Response(new Uint8Array(), { status: 206 });
  if (response.ok) return response;
  throw new Error(`the server answered with status ${response.status}; check the address`);
}

function streamOf({ body, headers }: Response): Stream {
  return { body: body ?? new Blob().stream(), size: Number(headers.get("content-length")) || 0 };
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
