//! An SD card with a FAT file system. Under QEMU its sectors come from a file on the host; on a
//! board, `embedded_sdmmc::SdCard` takes the place of [`Image`].

use core::cell::{Cell, RefCell};

use embedded_sdmmc::{
    Block, BlockCount, BlockDevice, BlockIdx, Error, Mode, RawFile, TimeSource, Timestamp,
    VolumeIdx, VolumeManager,
};
use semihosting::fs::File;
use semihosting::io::{self, Read, Seek, SeekFrom};
use supercube_core::Storage;

use crate::costs::Tally;

struct Image {
    file: RefCell<File>,
    sectors_read: Cell<u32>,
}

impl BlockDevice for Image {
    type Error = io::Error;

    fn read(&self, sectors: &mut [Block], first: BlockIdx) -> io::Result<()> {
        let mut file = self.file.borrow_mut();
        self.sectors_read.set(self.sectors_read.get() + sectors.len() as u32);
        file.seek(SeekFrom::Start(first.into_bytes()))?;
        sectors.iter_mut().try_for_each(|sector| file.read_exact(&mut sector.contents))
    }

    fn write(&self, _: &[Block], _: BlockIdx) -> io::Result<()> {
        Err(io::ErrorKind::PermissionDenied.into())
    }

    fn num_blocks(&self) -> io::Result<BlockCount> {
        let len = self.file.borrow().metadata()?.len();
        Ok(BlockCount((len / Block::LEN as u64) as u32))
    }
}

/// Nothing is written, so no file needs the time.
struct NoClock;

impl TimeSource for NoClock {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}

/// A file on the card, and what reading it has cost.
pub struct CardFile {
    card: VolumeManager<Image, NoClock, 1, 1, 1>,
    file: RawFile,
    pub reads: Tally,
}

impl CardFile {
    pub fn open(name: &str) -> Result<Self, Error<io::Error>> {
        let file = File::open(c"card.img").map_err(Error::DeviceError)?;
        let image = Image { file: RefCell::new(file), sectors_read: Cell::new(0) };
        let card = VolumeManager::new_with_limits(image, NoClock, 0);
        let root = card.open_root_dir(card.open_raw_volume(VolumeIdx(0))?)?;
        let file = card.open_file_in_dir(root, name, Mode::ReadOnly)?;
        Ok(Self { card, file, reads: Tally::default() })
    }

    /// The sectors that were read since the last call.
    pub fn take_sectors(&self) -> u32 {
        self.card.device(|image| image.sectors_read.take())
    }
}

impl Storage for CardFile {
    type Error = Error<io::Error>;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, Self::Error> {
        self.reads.count(|| {
            // A FAT file ends before 4 GiB.
            self.card.file_seek_from_start(
                self.file,
                at.try_into().map_err(|_| Error::InvalidOffset)?,
            )?;
            self.card.read(self.file, out)
        })
    }
}
