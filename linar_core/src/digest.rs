//! A short hash that is the same on every machine and in every release, for robots to compare.

/// 32-bit FNV-1a.
pub(crate) fn digest(bytes: impl IntoIterator<Item = u8>) -> u32 {
    let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    bytes.into_iter().fold(0x811c_9dc5, mix)
}
