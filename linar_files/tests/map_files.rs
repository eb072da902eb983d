//! Maps in every form that Nav2 reads, and the files that are refused.

use std::fs;
use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, LumaA, RgbImage, RgbaImage};
use linar_core::Point;
use linar_files::map::{self, Map};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const YAML: &str = "image: floor.img\nresolution: 0.05\norigin: [-1.5, 2, 0]\nnegate: 0\n\
                    occupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// Two rows of three, the top one first.
const GREYS: [u8; 6] = [0, 205, 254, 255, 89, 90];
const CELLS: [i8; 6] = [0, 100, -1, 100, -1, 0];

fn read(yaml: impl AsRef<[u8]>, image: impl AsRef<[u8]>) -> Result<Map, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("map.yaml"), yaml).unwrap();
    fs::write(folder.path().join("floor.img"), image).unwrap();
    let prefix = format!("{}/", folder.path().display());
    map::read(&folder.path().join("map.yaml")).map_err(|e| e.to_string().replace(&prefix, ""))
}

fn cells(yaml: &str, image: impl AsRef<[u8]>) -> Vec<i8> {
    read(yaml, image).unwrap().grid.cells.to_vec()
}

fn pgm() -> Vec<u8> {
    [b"P5\n# CREATOR: a saver 0.050 m/pix\n3 2\n255\n", &GREYS[..]].concat()
}

fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn grey_image() -> DynamicImage {
    GrayImage::from_raw(3, 2, GREYS.into()).unwrap().into()
}

#[test]
fn the_bottom_row_comes_first() {
    let Map { grid, notes, .. } = read(YAML, pgm()).unwrap();
    assert_eq!((grid.width, grid.height, grid.resolution), (3, 2, 0.05));
    assert_eq!((grid.origin, grid.yaw), (Point::new(-1.5, 2.0), 0.0));
    assert_eq!(grid.cells[..], CELLS);
    assert_eq!(notes, [""; 0]);
}

#[test]
fn every_image_format_gives_the_same_cells() {
    let grey = grey_image();
    for image in [
        b"P2\n3 2\n255\n0 205 254\n255 89 90\n".to_vec(),
        b"P2\r\n3 2\r\n1000\r\n0 804 996\r\n1000 340 360".to_vec(),
        [b"P5 3 2 65535\n", GREYS.map(|grey| [grey, grey]).as_flattened()].concat(),
        encode(grey.clone(), ImageFormat::Png),
        encode(grey.to_luma16(), ImageFormat::Png),
        encode(grey.to_luma_alpha8(), ImageFormat::Png),
        encode(grey.to_rgb8(), ImageFormat::Png),
        encode(grey.to_rgba16(), ImageFormat::Png),
        encode(grey.to_rgb8(), ImageFormat::Bmp),
    ] {
        assert_eq!(cells(YAML, &image), CELLS, "{}", image.escape_ascii());
    }
}

#[test]
fn modes_negate_and_thresholds() {
    for (from, to, expected) in [
        ("0.196", "0.25", [0, 100, -1, 100, 0, 0]),
        ("negate: 0", "negate: 1", [100, -1, -1, 0, 100, 100]),
        ("negate: 0", "negate: True", [100, -1, -1, 0, 100, 100]),
        ("negate: 0", "negate: 'false'\nmode: \"Trinary\"", CELLS),
        ("0.196", "'0.1'\nmode: SCALE", [0, 100, 99, 100, 17, 0]),
        ("negate: 0", "negate: 1\nmode: raw", [-1, 89, 90, 0, -1, -1]),
        // A shade right on a threshold is free or occupied.
        ("0.65\nfree_thresh: 0.196", "1\nfree_thresh: 0", [0, -1, -1, 100, -1, -1]),
    ] {
        assert_eq!(cells(&YAML.replace(from, to), pgm()), expected, "{to}");
    }
}

#[test]
fn colour_alpha_and_sixteen_bits() {
    let raw = format!("{YAML}mode: raw");
    let colours = RgbImage::from_raw(3, 1, vec![255, 0, 0, 0, 100, 0, 0, 0, 255]).unwrap();
    assert_eq!(cells(&raw, encode(colours, ImageFormat::Png)), [76, 58, 29]);

    let veiled = RgbaImage::from_raw(2, 1, vec![0, 0, 0, 254, 0, 0, 0, 255]).unwrap();
    let veiled = encode(veiled, ImageFormat::Png);
    assert_eq!(cells(YAML, &veiled), [-1, 100]);
    assert_eq!(cells(&raw, &veiled), [0, 0]);

    let deep = ImageBuffer::<LumaA<u16>, _>::from_raw(2, 1, vec![2569, 65535, 2570, 65535]);
    assert_eq!(cells(&raw, encode(deep.unwrap(), ImageFormat::Png)), [9, 10]);
}

#[test]
fn a_yaw_and_an_unknown_key_get_notes() {
    let map = read(YAML.replace("2, 0]", "2, 1.5]") + "Mode: raw\n", pgm()).unwrap();
    assert_eq!((map.grid.yaw, &map.grid.cells[..]), (1.5, &CELLS[..]));
    assert_eq!(map.notes[0], "line 7: the key \"Mode\" is ignored");
    assert!(map.notes[1].contains("yaw of 1.5 rad is applied, but Nav2's costmaps"));
}

#[test]
fn a_bad_key_is_named_with_its_line() {
    for (from, to, expected) in [
        ("floor.img", "gone.pgm", ", line 1: `image` gone.pgm: No such file"),
        ("floor.img", "", ", line 1: `image` has no value"),
        ("negate: 0\n", "", ": the key `negate` is missing"),
        ("negate", "Negate", ", line 4: `Negate` must be spelt `negate`"),
        ("negate: 0", "negate: maybe", ", line 4: `negate` is \"maybe\", not 0, 1"),
        ("negate: 0", "negate: 0\nnegate: 1", ", line 5: `negate` is given twice"),
        ("negate: 0", "negate: 0\nmode: binary", ", line 5: `mode` is \"binary\", not trinary"),
        ("0.05", "0", ", line 2: `resolution` is \"0\", not a number above 0"),
        ("0.05", "0,05", ", line 2: `resolution` is \"0,05\""),
        ("2, 0]", "2]", ", line 3: `origin` must hold 3 numbers, [x, y, yaw], not 2"),
        ("2, 0]", "2, nan]", ", line 3: `origin`'s yaw is \"nan\", not a number"),
        ("0.65", "65", ", line 5: `occupied_thresh` is \"65\", not a number from 0 to 1"),
        ("0.196", "0.7", ", line 6: `free_thresh` (0.7) is above `occupied_thresh` (0.65)"),
        (YAML, "k: 2\nrobots: []", ": this is not a Nav2 map"),
        (YAML, "", ": the file is empty"),
    ] {
        let error = read(YAML.replace(from, to), pgm()).unwrap_err();
        assert!(error.starts_with(&format!("map.yaml{expected}")), "{error}");
    }
    let error = read(pgm(), pgm()).unwrap_err();
    assert_eq!(error, "map.yaml: this is a PGM image: give the map's YAML file, which names it");
}

#[test]
fn a_bad_image_is_named_with_its_cause() {
    let (pgm, png) = (pgm(), encode(grey_image(), ImageFormat::Png));
    for (image, expected) in [
        (&pgm[..pgm.len() - 1], "cut short"),
        (&png[..png.len() - 24], "cut short"),
        (b"P2 3 2 255 0 0", "cut short"),
        (b"", "the file is empty"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "JPEG images are not read"),
        (b"II*\0\x08\0\0\0", "TIFF images are not read"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (b"<html>", "no image of a known format"),
        // With no pixels, only the header can have told.
        (b"P5 10000 5001 255\n", "from 1 to 50000000"),
        (b"P5 4000000000 4000000000 255\n", "from 1 to 50000000"),
    ] {
        let error = read(YAML, image).unwrap_err();
        assert!(error.starts_with("map.yaml, line 1: `image` floor.img: "), "{error}");
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn damaged_files_never_panic() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let [png, bmp] = [ImageFormat::Png, ImageFormat::Bmp].map(|kind| encode(grey_image(), kind));
    let images = [pgm(), b"P2 2 1 15 0 7".to_vec(), b"P5 1 1 1 \0".to_vec(), png, bmp];
    let mut accepted = 0;
    for image in images.iter().cycle().take(1000) {
        let mut files = [YAML.as_bytes().to_vec(), image.clone()];
        let file = &mut files[rng.random_range(0..2)];
        let at = rng.random_range(0..file.len().min(100));
        file[at] = b"0019 \n-[\0\xff"[rng.random_range(0..10)];
        match read(&files[0], &files[1]) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.contains(char::is_control), "{error:?}"),
        }
    }
    assert!((50..950).contains(&accepted), "{accepted}: the damage misses one of the paths");
}
