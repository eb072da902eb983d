//! The map under a picture or a replay, as small images with their places.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use linar_core::Point;
use linar_core::world::Grid;

use crate::input::Swarm;

/// The longest side of an image. On a larger map a pixel shows the most solid of several cells.
const MAX_PIXELS: i64 = 2048;
/// The metres shown round the free floor. Many maps are mostly unknown beyond it.
const SURROUND: f64 = 0.3;
/// The view takes in the floor up to this many ranges from the swarm.
const RANGES_IN_VIEW: f64 = 1.5;

/// What a pixel shows, from the least solid to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Ground {
    Free,
    KeepOut,
    Unknown,
    Wall,
}

/// Red, green, blue and opacity for each [`Ground`], chosen to suit a light and a dark page.
const PALETTE: [[u8; 4]; 4] =
    [[0, 0, 0, 0], [226, 178, 20, 90], [128, 141, 154, 80], [92, 105, 118, 255]];

#[derive(serde::Serialize)]
pub(crate) struct Backdrop {
    /// The keep-out mask, if it marks anything, and then the map.
    pub layers: Vec<Layer>,
    /// The name and the CSS colour of each kind of ground.
    pub legend: Vec<(&'static str, String)>,
    /// The lower left and upper right corners of the floor that is worth showing.
    pub view: [[f64; 2]; 2],
}

#[derive(serde::Serialize)]
pub(crate) struct Layer {
    /// A PNG as a `data:` address.
    pub href: String,
    pub width: usize,
    pub height: usize,
    /// From its pixels to metres, as an SVG `matrix`.
    pub matrix: [f64; 6],
}

impl Backdrop {
    /// None on an open floor.
    pub(crate) fn of(swarm: &Swarm) -> anyhow::Result<Option<Self>> {
        let Some(map) = &swarm.map else { return Ok(None) };
        let Some(floor) = Window::round(map, 0, SURROUND) else { return Ok(None) };
        let mut layers = Vec::new();
        let mut kinds = vec![("Wall", Ground::Wall), ("Unknown", Ground::Unknown)];
        if let Some(marked) = swarm.keepout.as_ref().and_then(|mask| Window::round(mask, 100, 0.0))
        {
            let ground = |cell| if cell == 100 { Ground::KeepOut } else { Ground::Free };
            layers.push(marked.draw(ground)?);
            kinds.push(("Keep-out", Ground::KeepOut));
        }
        layers.push(floor.draw(|cell| match cell {
            0 => Ground::Free,
            1..=100 => Ground::Wall,
            _ => Ground::Unknown,
        })?);
        let colour = |ground| format!("#{:08x}", u32::from_be_bytes(PALETTE[ground as usize]));
        let legend = kinds.into_iter().map(|(name, ground)| (name, colour(ground))).collect();

        let [floor_min, floor_max] = bounds(floor.corners());
        let [min, max] = bounds(swarm.positions.iter().copied());
        let reach = Point::new(swarm.range, swarm.range).coords * RANGES_IN_VIEW;
        let view = [floor_min.sup(&(min - reach)).into(), floor_max.inf(&(max + reach)).into()];
        Ok(Some(Self { layers, legend, view }))
    }
}

/// The lower left and upper right corners of the box round some places.
pub(crate) fn bounds(places: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let far = Point::new(f64::INFINITY, f64::INFINITY);
    places.into_iter().fold([far, -far], |[min, max], place| [min.inf(&place), max.sup(&place)])
}

/// A rectangle of a grid's cells, which may reach past its edge.
struct Window<'a> {
    grid: &'a Grid,
    /// A column and a row.
    first: [i64; 2],
    size: [i64; 2],
}

impl<'a> Window<'a> {
    /// Holds every cell of this value, and `margin` metres more. None if there is no such cell.
    fn round(grid: &'a Grid, value: i8, margin: f64) -> Option<Self> {
        let ends = grid.cells.chunks(grid.width).enumerate().filter_map(|(row, cells)| {
            let left = cells.iter().position(|&cell| cell == value)?;
            let right = cells.iter().rposition(|&cell| cell == value)?;
            Some([left, right].map(|column| Point::new(column as f64, row as f64)))
        });
        let [min, max] = bounds(ends.flatten());
        let margin = (margin / grid.resolution).ceil();
        (min.x <= max.x).then(|| Self {
            grid,
            first: [0, 1].map(|axis| (min[axis] - margin) as i64),
            size: [0, 1].map(|axis| (max[axis] - min[axis] + 1.0 + 2.0 * margin) as i64),
        })
    }

    /// The place that lies so many cells from the window's own corner.
    fn place(&self, columns: i64, rows: i64) -> Point {
        let Grid { origin, resolution, yaw, .. } = *self.grid;
        let [x, y] = [self.first[0] + columns, self.first[1] + rows].map(|n| n as f64 * resolution);
        let (sin, cos) = yaw.sin_cos();
        Point::new(origin.x + x * cos - y * sin, origin.y + x * sin + y * cos)
    }

    fn corners(&self) -> [Point; 4] {
        let [columns, rows] = self.size;
        [(0, 0), (columns, 0), (0, rows), (columns, rows)].map(|(x, y)| self.place(x, y))
    }

    fn cell(&self, columns: i64, rows: i64) -> i8 {
        let Grid { width, height, ref cells, .. } = *self.grid;
        match [self.first[0] + columns, self.first[1] + rows].map(usize::try_from) {
            [Ok(column), Ok(row)] if column < width && row < height => cells[row * width + column],
            _ => -1,
        }
    }

    fn draw(&self, ground: impl Fn(i8) -> Ground) -> anyhow::Result<Layer> {
        let [columns, rows] = self.size;
        let step = (columns.max(rows) - 1) / MAX_PIXELS + 1;
        let [width, height] = self.size.map(|cells| ((cells - 1) / step + 1) as usize);
        let mut pixels = vec![Ground::Free; width * height];
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |x| (row, x))) {
            let pixel = &mut pixels[(row / step) as usize * width + (column / step) as usize];
            *pixel = ground(self.cell(column, row)).max(*pixel);
        }
        let corner = self.place(0, 0);
        let (along, up) = (self.place(step, 0) - corner, self.place(0, step) - corner);
        Ok(Layer {
            href: format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png(&pixels, width)?)),
            width,
            height,
            matrix: [along.x, along.y, up.x, up.y, corner.x, corner.y],
        })
    }
}

fn png(pixels: &[Ground], width: usize) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Two);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_palette(PALETTE.map(|[red, green, blue, _]| [red, green, blue]).concat());
    encoder.set_trns(PALETTE.map(|[.., opacity]| opacity).to_vec());
    let pack = |four: &[Ground]| {
        four.iter().zip([6, 4, 2, 0]).map(|(&ground, shift)| (ground as u8) << shift).sum::<u8>()
    };
    let packed: Vec<_> = pixels.chunks(width).flat_map(|row| row.chunks(4).map(pack)).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&packed)?;
    writer.finish()?;
    Ok(bytes)
}
