//! The tags that are read, as group and element in one number.

pub const STORAGE_CLASS: u32 = 0x0002_0002;
pub const TRANSFER_SYNTAX: u32 = 0x0002_0010;
pub const IMAGE_TYPE: u32 = 0x0008_0008;
pub const CLASS: u32 = 0x0008_0016;
pub const ACQUISITION_DATE: u32 = 0x0008_0022;
pub const ACQUISITION_TIME: u32 = 0x0008_0032;
pub const MODALITY: u32 = 0x0008_0060;
pub const SERIES_DESCRIPTION: u32 = 0x0008_103e;
pub const SLICE_THICKNESS: u32 = 0x0018_0050;
pub const ECHO_TIME: u32 = 0x0018_0081;
pub const ECHO_NUMBER: u32 = 0x0018_0086;
pub const SPACING_BETWEEN_SLICES: u32 = 0x0018_0088;
pub const TRIGGER_TIME: u32 = 0x0018_1060;
pub const FRAME_TIME: u32 = 0x0018_1063;
pub const FRAME_TIME_VECTOR: u32 = 0x0018_1065;
pub const IMAGER_PIXEL_SPACING: u32 = 0x0018_1164;
pub const SCANNED_PIXEL_SPACING: u32 = 0x0018_2010;
pub const ULTRASOUND_REGIONS: u32 = 0x0018_6011;
pub const REGION_UNITS: [u32; 2] = [0x0018_6024, 0x0018_6026];
pub const REGION_SPACING: [u32; 2] = [0x0018_602c, 0x0018_602e];
pub const FRAME_DATE_TIME: u32 = 0x0018_9074;
pub const EFFECTIVE_ECHO_TIME: u32 = 0x0018_9082;
pub const IMAGES_IN_MOSAIC: u32 = 0x0019_100a;
pub const SERIES_UID: u32 = 0x0020_000e;
pub const SERIES_NUMBER: u32 = 0x0020_0011;
pub const ACQUISITION_NUMBER: u32 = 0x0020_0012;
pub const INSTANCE_NUMBER: u32 = 0x0020_0013;
pub const POSITION: u32 = 0x0020_0032;
pub const ORIENTATION: u32 = 0x0020_0037;
pub const FRAME_OF_REFERENCE: u32 = 0x0020_0052;
pub const TEMPORAL_POSITION: u32 = 0x0020_0100;
pub const SLICE_LOCATION: u32 = 0x0020_1041;
pub const STACK: u32 = 0x0020_9056;
pub const TEMPORAL_INDEX: u32 = 0x0020_9128;
pub const CARDIAC_DELAY: u32 = 0x0020_9153;
pub const DIMENSION_INDICES: u32 = 0x0020_9157;
pub const VOLUME_POSITION: u32 = 0x0020_9301;
pub const VOLUME_ORIENTATION: u32 = 0x0020_9302;
pub const SAMPLES_PER_PIXEL: u32 = 0x0028_0002;
pub const PHOTOMETRIC: u32 = 0x0028_0004;
pub const PLANAR: u32 = 0x0028_0006;
pub const FRAMES: u32 = 0x0028_0008;
pub const ROWS: u32 = 0x0028_0010;
pub const COLUMNS: u32 = 0x0028_0011;
pub const PIXEL_SPACING: u32 = 0x0028_0030;
pub const PIXEL_ASPECT: u32 = 0x0028_0034;
pub const BITS_ALLOCATED: u32 = 0x0028_0100;
pub const BITS_STORED: u32 = 0x0028_0101;
pub const HIGH_BIT: u32 = 0x0028_0102;
pub const SIGNED: u32 = 0x0028_0103;
pub const PADDING: u32 = 0x0028_0120;
pub const INTERCEPT: u32 = 0x0028_1052;
pub const SLOPE: u32 = 0x0028_1053;
pub const RESCALE_TYPE: u32 = 0x0028_1054;
pub const MODALITY_TABLE: u32 = 0x0028_3000;
pub const TABLE_DESCRIPTOR: u32 = 0x0028_3002;
pub const TABLE_TYPE: u32 = 0x0028_3004;
pub const TABLE_DATA: u32 = 0x0028_3006;
/// Siemens' private header of an image, in either of the blocks that it may be given.
pub const SIEMENS_HEADER: [u32; 2] = [0x0029_1010, 0x0029_1110];
pub const REAL_WORLD_MAPPING: u32 = 0x0040_9096;
pub const REAL_WORLD_TABLE: u32 = 0x0040_9212;
pub const REAL_WORLD_FIRST: u32 = 0x0040_9216;
pub const REAL_WORLD_INTERCEPT: u32 = 0x0040_9224;
pub const REAL_WORLD_SLOPE: u32 = 0x0040_9225;
pub const DETECTORS: u32 = 0x0054_0022;
pub const SLICE_VECTOR: u32 = 0x0054_0080;
/// For each frame in nuclear medicine: its energy window, detector, phase, rotation, heartbeat,
/// time slot, angle and time slice.
pub const FRAME_VECTORS: [u32; 8] = [
    0x0054_0010,
    0x0054_0020,
    0x0054_0030,
    0x0054_0050,
    0x0054_0060,
    0x0054_0070,
    0x0054_0090,
    0x0054_0100,
];
pub const PET_UNITS: u32 = 0x0054_1001;
pub const FRAME_REFERENCE_TIME: u32 = 0x0054_1300;
pub const SEGMENT: u32 = 0x0062_000b;
pub const PLANE_PIXEL_SPACING: u32 = 0x3002_0011;
pub const RT_IMAGE_POSITION: u32 = 0x3002_0012;
pub const DOSE_UNITS: u32 = 0x3004_0002;
pub const FRAME_OFFSETS: u32 = 0x3004_000c;
pub const DOSE_SCALING: u32 = 0x3004_000e;
pub const SHARED_GROUPS: u32 = 0x5200_9229;
pub const PER_FRAME_GROUPS: u32 = 0x5200_9230;
pub const FLOAT_PIXELS: u32 = 0x7fe0_0008;
pub const DOUBLE_PIXELS: u32 = 0x7fe0_0009;
pub const PIXELS: u32 = 0x7fe0_0010;
pub const ITEM: u32 = 0xfffe_e000;
pub const ITEM_END: u32 = 0xfffe_e00d;
pub const SEQUENCE_END: u32 = 0xfffe_e0dd;

/// The sequences whose first item is read as if it stood at the top level.
pub const DESCRIBE_ALL_FRAMES: [u32; 5] =
    [ULTRASOUND_REGIONS, MODALITY_TABLE, REAL_WORLD_MAPPING, DETECTORS, SHARED_GROUPS];

/// The functional groups that are read.
pub const GROUPS: [u32; 11] = [
    0x0018_9114, // MR echo
    0x0018_9118, // cardiac synchronization
    0x0020_9111, // frame content
    0x0020_9113, // plane position
    0x0020_9116, // plane orientation
    0x0020_930e, // plane position in an ultrasound volume
    0x0020_930f, // plane orientation in an ultrasound volume
    0x0028_9110, // pixel measures
    0x0028_9145, // pixel value transformation
    REAL_WORLD_MAPPING,
    0x0062_000a, // segment identification
];

/// Whether an element's value may be needed.
pub fn is_wanted(tag: u32) -> bool {
    matches!(tag >> 16, 0x02 | 0x08 | 0x18 | 0x20 | 0x28 | 0x40 | 0x54 | 0x62 | 0x3002 | 0x3004)
        || tag == IMAGES_IN_MOSAIC
        || SIEMENS_HEADER.contains(&tag)
}
