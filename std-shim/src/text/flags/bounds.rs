//! A bound for each channel of a table.

use std::str::FromStr;

use super::Amount;
use crate::error::{bail, quoted};
use crate::formats::listed;
use crate::{Error, Result};

/// One amount for all channels, such as `1%`, or amounts by name, such as `U=0.1,T=0.05`. A list may
/// begin with an amount for the channels that it does not name: `1%,T=0.05`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bounds {
    others: Option<Amount>,
    named: Vec<(String, Amount)>,
}

impl FromStr for Bounds {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // With no name, a comma is a decimal one.
        if !text.contains('=') {
            return Ok(Self { others: Some(text.parse()?), named: Vec::new() });
        }
        let mut bounds = Self { others: None, named: Vec::new() };
        for (index, item) in text.split(if text.contains(';') { ';' } else { ',' }).enumerate() {
            match item.rsplit_once('=') {
                Some((name, _)) if bounds.named.iter().any(|(own, _)| own == name.trim()) => {
                    bail!("the channel {} has two bounds; keep one", quoted(name.trim()))
                }
                Some((name, amount)) => bounds.named.push((name.trim().into(), amount.parse()?)),
                None if index == 0 => bounds.others = Some(item.parse()?),
                None => bail!("{} names no channel; write the list like U=0.1,T=2%", quoted(item)),
            }
        }
        Ok(bounds)
    }
}

impl Bounds {
    /// The amount for each of these channels.
    pub fn for_channels(&self, names: &[String]) -> Result<Vec<Amount>> {
        if let Some((name, _)) = self.named.iter().find(|(name, _)| !names.contains(name)) {
            let advice = match names {
                [only] if only.is_empty() => "its one field has no name".into(),
                _ => format!("it may name {}", listed(names)),
            };
            bail!("--max-error names {}, which is not built; {advice}", quoted(name));
        }
        let amount = |name: &String| {
            let own = self.named.iter().find(|(own, _)| own == name).map(|(_, amount)| *amount);
            own.or(self.others).ok_or_else(|| {
                let advice = "add one, or begin the list with one for all others";
                Error::new(format_args!("--max-error has no bound for {}; {advice}", quoted(name)))
            })
        };
        names.iter().map(amount).collect()
    }
}
