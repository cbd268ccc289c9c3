//! Little-endian reads and writes that cannot leave their slice.

/// The `N` bytes at a position. Past the end they are zeros: the checksums turn damaged files
/// away, so a query needs only to stay inside the slice.
#[inline(always)]
pub(crate) const fn array_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    if HAS_SHORT_WORDS
        && let Some((_, rest)) = bytes.split_at_checked(at)
        && let Some(array) = rest.first_chunk()
    {
        return *array;
    }
    // Where a position has bits to spare, the end cannot overflow, and this is one comparison.
    if !HAS_SHORT_WORDS
        && let Some((before_end, _)) = bytes.split_at_checked(at.wrapping_add(N))
        && let Some(array) = before_end.last_chunk()
    {
        return *array;
    }
    rarely();
    [0; N]
}

/// Marks its branch as one that is seldom taken.
#[cold]
#[inline(always)]
pub(crate) const fn rarely() {}

#[inline(always)]
pub(crate) const fn u64_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(array_at(bytes, at))
}

#[inline(always)]
pub(crate) const fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, at))
}

#[inline(always)]
pub(crate) const fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, at))
}

#[inline(always)]
pub(crate) const fn f32_at(bytes: &[u8], at: usize) -> f32 {
    f32::from_bits(u32_at(bytes, at))
}

/// At least 57 bits, from the `bit`th after byte `start`. Packed data ends with [`PADDING`] so
/// that this is one load.
///
/// For example, bit 19 is bit 3 of the third byte. Loading 8 bytes there and dropping 3 bits leaves
/// 61.
#[inline(always)]
pub(crate) fn bits_at(bytes: &[u8], start: u32, bit: u32) -> u64 {
    u64_at(bytes, start.wrapping_add(bit >> 3) as usize) >> (bit & 7)
}

pub(crate) const PADDING: [u8; 8] = [0; 8];

/// The lowest `width` bits, of at most 32.
#[inline(always)]
pub(crate) fn low_bits(bits: u64, width: u32) -> u32 {
    if HAS_SHORT_WORDS {
        return bits as u32 & !u32::MAX.unbounded_shl(width);
    }
    (bits & ((1 << (width & 63)) - 1)) as u32
}

/// On a microcontroller a shift of 64 bits takes many instructions, so masks are taken in halves.
const HAS_SHORT_WORDS: bool = cfg!(small_stack) && usize::BITS < 64;

/// Whether one of 64 bits is set.
#[inline(always)]
pub(crate) fn has_bit(mask: u64, index: u32) -> bool {
    if HAS_SHORT_WORDS {
        return (if index < 32 { mask } else { mask >> 32 }) as u32 >> (index & 31) & 1 == 1;
    }
    mask >> (index & 63) & 1 == 1
}

/// [`u32::count_ones`]. A microcontroller has no instruction for it, and a table beats its routine.
#[inline(always)]
pub(crate) fn count_ones(word: u32) -> u32 {
    static IN_BYTE: [u8; 256] = {
        let (mut counts, mut byte) = ([0; 256], 0);
        while byte < 256 {
            counts[byte] = byte.count_ones() as u8;
            byte += 1;
        }
        counts
    };
    if !HAS_SHORT_WORDS {
        return word.count_ones();
    }
    let [a, b, c, d] = word.to_le_bytes();
    let count = |byte: u8| u32::from(IN_BYTE[usize::from(byte)]);
    count(a) + count(b) + count(c) + count(d)
}

/// How many of the bits below one of 64 are set. A list with an item for each set bit has that
/// bit's item there: in the mask `0b10110`, bit 4 has two below it, so its item is the third.
#[inline(always)]
pub(crate) fn ones_below(mask: u64, index: u32) -> u32 {
    if HAS_SHORT_WORDS {
        let (low, high) = (mask as u32, (mask >> 32) as u32);
        let (mut whole, mut part) = (0, low);
        if index >= 32 {
            // Counting takes a dozen instructions here, so it must stay behind the branch.
            rarely();
            (whole, part) = (count_ones(low), high);
        }
        return whole + count_ones(part & ((1 << (index & 31)) - 1));
    }
    (mask & ((1 << (index & 63)) - 1)).count_ones()
}

/// 0, −1, 1, −2, … become 0, 1, 2, 3, …, so that a small number of either sign has few bits. The
/// sign flips all bits of the doubled number: −3 gives `!−6`, which is 5.
#[inline(always)]
pub(crate) fn zigzag(number: i32) -> u32 {
    (number << 1 ^ number >> 31) as u32
}

/// The reverse of [`zigzag`]. An odd code flips all bits of its half: 5 gives `!2`, which is −3.
#[inline(always)]
pub(crate) fn signed(code: u32) -> i32 {
    (code >> 1) as i32 ^ -(code as i32 & 1)
}

/// The number of bits that a value needs.
#[inline(always)]
pub(crate) fn width_of(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    xxhash_rust::xxh32::xxh32(bytes, 0)
}

pub(crate) const fn const_checksum(bytes: &[u8]) -> u32 {
    xxhash_rust::const_xxh32::xxh32(bytes, 0)
}

/// Appends to a slice. It goes on counting past the end, so one check of [`Writer::fits`] serves
/// many writes, and an empty slice measures.
pub(crate) struct Writer<'a> {
    pub bytes: &'a mut [u8],
    pub len: usize,
}

impl<'a> Writer<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, len: 0 }
    }

    pub fn fits(&self) -> bool {
        self.len <= self.bytes.len()
    }

    #[inline(always)]
    pub fn put(&mut self, data: &[u8]) {
        self.put_at(self.len, data);
        self.len = self.len.saturating_add(data.len());
    }

    #[inline(always)]
    pub fn put_at(&mut self, at: usize, data: &[u8]) {
        if let Some(place) = self.bytes.get_mut(at..at.saturating_add(data.len())) {
            place.copy_from_slice(data);
        }
    }

    /// Leaves room to be filled in later, and tells where.
    pub fn reserve(&mut self, len: usize) -> usize {
        let at = self.len;
        self.len = at.saturating_add(len);
        at
    }

    /// Appends codes of up to 32 bits, the lowest bit first, up to a whole byte.
    #[inline(always)]
    pub fn put_codes(&mut self, codes: impl Iterator<Item = (u32, u32)>) {
        // `pending` has the `count` bits that fill no word yet. With the 3 bits 0b101 waiting, the
        // code 0b11 makes that 0b11_101.
        let (mut pending, mut count) = (0u64, 0);
        codes.for_each(|(code, width)| {
            debug_assert!(count < 32 && width <= 32, "all bits must fit `pending`");
            pending |= u64::from(code) << count;
            count += width;
            if count >= 32 {
                self.put(&(pending as u32).to_le_bytes());
                pending >>= 32;
                count -= 32;
            }
        });
        for byte in pending.to_le_bytes().into_iter().take(count.div_ceil(8) as usize) {
            self.put(&[byte]);
        }
    }
}
