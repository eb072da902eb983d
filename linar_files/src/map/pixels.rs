//! From an image file to a grid's cells.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};
use linar_core::world::Grid;

use super::shades::Shades;

const ADVICE: &str = "save it as PNG, PGM or BMP";
/// From 8 bits to 16.
const WIDEN: u32 = 257;

/// The kind of image that starts with these bytes.
pub(super) fn format_name(start: &[u8]) -> Option<String> {
    Some(match image::guess_format(start).ok()? {
        ImageFormat::Pnm => "PGM".into(),
        format => format!("{format:?}").to_uppercase(),
    })
}

/// The width, the height, and the cells from the bottom row up.
pub(super) fn read(path: &Path, shades: &Shades) -> Result<(usize, usize, Vec<i8>), String> {
    let decoder = open(path)?;
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    Grid::check_size(width, height).map_err(|error| error.to_string())?;
    let colour = decoder.color_type();
    let mut bytes = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut bytes).map_err(damaged)?;

    // The cells overwrite the pixels, so that a large map is never in memory twice.
    let size = usize::from(colour.bytes_per_pixel());
    for index in 0..width * height {
        let (grey, is_opaque) = shade(&bytes[index * size..][..size], colour);
        bytes[index] = shades.cell(grey, is_opaque).cast_unsigned();
    }
    bytes.truncate(width * height);
    bytes.shrink_to_fit();
    bytes.reverse();
    bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    Ok((width, height, bytes.into_iter().map(u8::cast_signed).collect()))
}

/// Reads the header alone. The contents decide the format, whatever the file's name says.
fn open(path: &Path) -> Result<impl ImageDecoder, String> {
    let mut file = BufReader::new(File::open(path).map_err(|error| error.to_string())?);
    let start = file.fill_buf().map_err(|error| error.to_string())?;
    match image::guess_format(start) {
        Ok(format @ (ImageFormat::Png | ImageFormat::Pnm | ImageFormat::Bmp)) => {
            ImageReader::with_format(file, format).into_decoder().map_err(damaged)
        }
        _ if start.is_empty() => Err("the file is empty".into()),
        _ if start.starts_with(b"version https://git-lfs") => {
            Err("this is a Git LFS pointer: run `git lfs pull`".into())
        }
        _ => Err(match format_name(start) {
            Some(format) => format!("{format} images are not read: {ADVICE}"),
            None => format!("this is no image of a known format: {ADVICE}"),
        }),
    }
}

fn damaged(error: ImageError) -> String {
    let detail = error.to_string().replace(char::is_control, " ");
    format!("the image is cut short or damaged ({detail})")
}

/// A pixel's grey, and whether it is opaque. The map server leaves this to GraphicsMagick, which
/// weighs the colours in 16 bits and then rounds down to 8.
fn shade(pixel: &[u8], colour: ColorType) -> (u8, bool) {
    let channels = usize::from(colour.channel_count());
    let sample = |channel: usize| match pixel.len() == channels {
        true => u32::from(pixel[channel]) * WIDEN,
        false => u32::from(u16::from_ne_bytes([pixel[2 * channel], pixel[2 * channel + 1]])),
    };
    let grey = match colour.has_color() {
        true => (299 * sample(0) + 587 * sample(1) + 114 * sample(2) + 500) / 1000,
        false => sample(0),
    };
    ((grey / WIDEN) as u8, !colour.has_alpha() || sample(channels - 1) == u32::from(u16::MAX))
}
