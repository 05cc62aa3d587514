//! Audio modulation settings.

/// How the audio input modulates the outputs of an IS31FL3196 or 3199.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Audio {
    /// The input's gain.
    pub gain: Gain,
    /// The automatic gain control.
    pub agc: Agc,
}

impl Audio {
    /// Audio modulation with these settings.
    pub const fn new(gain: Gain, agc: Agc) -> Self {
        Self { gain, agc }
    }

    /// AE, AGCE and AGCM. AGCE is inverted: 1 turns the control off.
    pub(crate) const fn mode_bits(self) -> u8 {
        match self.agc {
            Agc::Fast => 0b100,
            Agc::Slow => 0b101,
            Agc::Off => 0b110,
        }
    }
}

/// The gain of the audio input.
#[doc(alias = "AGS")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Gain {
    /// 0 dB.
    #[default]
    Db0,
    /// 3 dB.
    Db3,
    /// 6 dB.
    Db6,
    /// 9 dB.
    Db9,
    /// 12 dB.
    Db12,
    /// 15 dB.
    Db15,
    /// 18 dB.
    Db18,
    /// 21 dB.
    Db21,
}

/// The automatic gain control, which turns loud input down and quiet input up.
#[doc(alias("AGCE", "AGCM"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Agc {
    /// Follows the input quickly.
    #[default]
    Fast,
    /// Follows the input slowly.
    Slow,
    /// Leaves the gain as set.
    Off,
}
