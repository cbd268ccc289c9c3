//! The viewer's page. `ports/wasm/viewer/bundle` makes `page.html.gz`, so that building the command
//! takes nothing but Rust.

use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::read::GzDecoder;
use serde_json::json;

use crate::Result;
use crate::cli::report::bytes_text;
use crate::error::bail;

const BUNDLE: &[u8] = include_bytes!("page.html.gz");
/// Where the bundle takes what it is to show.
const MARK: &str = "<!-- given -->";
/// In Base64 that is two thirds of the longest text that browsers hold.
const MOST_HELD: u64 = 256_000_000;

/// The viewer's page for one file.
#[derive(Clone, Copy, Debug)]
pub struct Page<'a> {
    /// The heading.
    pub name: &'a str,
    /// The channel and the frame to show first.
    pub field: [usize; 2],
}

impl Page<'_> {
    /// Refuses a file that is too long to go inside a page.
    pub fn check_len(len: u64) -> Result<()> {
        if len > MOST_HELD {
            let [own, most] = [len, MOST_HELD].map(bytes_text);
            bail!("it has {own}, and a page holds up to {most}; serve it with `supercube view`");
        }
        Ok(())
    }

    /// HTML that has the file's bytes inside, and needs nothing else.
    pub fn holding(&self, file: &[u8]) -> Result<String> {
        Self::check_len(file.len() as u64)?;
        self.with(None, &STANDARD.encode(file))
    }

    /// HTML that fetches the file from an address.
    pub(super) fn fetching(&self, address: &str) -> Result<String> {
        self.with(Some(address), "")
    }

    fn with(&self, address: Option<&str>, data: &str) -> Result<String> {
        let mut page = String::new();
        GzDecoder::new(BUNDLE).read_to_string(&mut page)?;
        // With no `<` in it, no name can end the element or start another.
        let given = json!({ "name": self.name, "field": self.field, "address": address });
        let given = given.to_string().replace('<', "\\u003c");
        let elements = format!(
            "<script id=\"given\" type=\"application/json\">{given}</script>\n\
             <script id=\"data\" type=\"text/plain\">{data}</script>"
        );
        Ok(page.replacen(MARK, &elements, 1))
    }
}
