//! What a linked program holds.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SectionKind};

pub struct Elf {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub symbols: Vec<Symbol>,
}

pub struct Symbol {
    pub name: String,
    pub address: u64,
    pub size: u64,
}

impl Elf {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let symbols = (ElfFile32::<LittleEndian>::parse(&*bytes)?.symbols())
            .map(|symbol| Symbol {
                name: format!(
                    "{:#}",
                    rustc_demangle::demangle(symbol.name().unwrap_or(""))
                ),
                address: symbol.address(),
                size: symbol.size(),
            })
            .collect();
        Ok(Self {
            path: path.to_owned(),
            bytes,
            symbols,
        })
    }

    pub fn symbol(&self, name: &str) -> Result<&Symbol> {
        self.symbols
            .iter()
            .find(|symbol| symbol.name == name)
            .with_context(|| format!("{} has no {name}", self.path.display()))
    }

    /// The bytes of code, constants and initial values.
    pub fn flash_bytes(&self) -> Result<u64> {
        let stored = |kind: SectionKind| {
            matches!(
                kind,
                SectionKind::Text
                    | SectionKind::ReadOnlyData
                    | SectionKind::ReadOnlyString
                    | SectionKind::Data
            )
        };
        Ok(self
            .parse()?
            .sections()
            .filter(|section| stored(section.kind()))
            .map(|section| section.size())
            .sum())
    }

    /// The functions that call any of these, by a Thumb `BL`.
    pub fn callers(&self, callees: &[&str]) -> Result<Vec<&str>> {
        let file = self.parse()?;
        let text = file.section_by_name(".text").context("no .text")?;
        let start = |symbol: &Symbol| symbol.address & !1;
        let targets: Vec<u64> = self
            .symbols
            .iter()
            .filter(|symbol| callees.contains(&symbol.name.as_str()))
            .map(start)
            .collect();
        let halves: Vec<u32> = text
            .data()?
            .as_chunks()
            .0
            .iter()
            .map(|&half| u16::from_le_bytes(half).into())
            .collect();
        let mut callers: Vec<&str> = Vec::new();
        for (at, pair) in (text.address()..).step_by(2).zip(halves.windows(2)) {
            // Within 4 MiB, each half holds 11 bits of the offset.
            let is_call = pair[0] >> 11 == 0b11110 && pair[1] >> 11 == 0b11111;
            let offset = (pair[0] << 21 | (pair[1] & 0x7ff) << 10).cast_signed() >> 9;
            if is_call && targets.contains(&(at + 4).wrapping_add_signed(offset.into())) {
                let holders = self
                    .symbols
                    .iter()
                    .filter(|symbol| (start(symbol)..start(symbol) + symbol.size).contains(&at));
                callers.extend(holders.map(|symbol| symbol.name.as_str()));
            }
        }
        callers.dedup();
        Ok(callers)
    }

    /// The contents of a flash memory that starts at `base`.
    pub fn flash_image(&self, base: u32) -> Result<Vec<u8>> {
        let mut image: Vec<u8> = Vec::new();
        for segment in self
            .parse()?
            .elf_program_headers()
            .iter()
            .filter(|segment| segment.p_type(LittleEndian) == PT_LOAD)
        {
            let data = segment
                .data(LittleEndian, &*self.bytes)
                .ok()
                .context("a segment lies outside the file")?;
            if let Some(start) = segment
                .p_paddr(LittleEndian)
                .checked_sub(base)
                .filter(|_| !data.is_empty())
            {
                let start = start as usize;
                image.resize(image.len().max(start + data.len()), 0xff);
                image[start..][..data.len()].copy_from_slice(data);
            }
        }
        Ok(image)
    }

    fn parse(&self) -> Result<ElfFile32<'_, LittleEndian>> {
        Ok(ElfFile32::parse(&*self.bytes)?)
    }
}
