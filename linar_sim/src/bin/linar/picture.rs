//! A layout as an SVG picture. Statuses differ in shape as well as in colour.

use std::fmt::{self, Write};

use linar_core::Point;
use linar_sim::text::xml;

use crate::backdrop::{Backdrop, Layer, bounds};
use crate::input::Swarm;

const WIDTH: f64 = 900.0;
const BORDER: f64 = 50.0;
const TOP: f64 = 110.0;
const BOTTOM: f64 = 90.0;
/// With more robots, only the Joint ones and the weakest cut are named.
const MAX_LABELS: usize = 80;
const LABEL_CHARS: usize = 14;

const STYLE: &str = "text{font:13px system-ui,sans-serif;fill:#46525e}\
    .heading{font-size:19px;font-weight:600;fill:#17212b}\
    .name{font-size:11px;text-anchor:middle;paint-order:stroke;stroke:#fff;stroke-width:3px}\
    .trusted{fill:#12877f;stroke:#fff}.joint{fill:#e8710a;stroke:#fff}\
    .cut{fill:none;stroke:#c5221f;stroke-width:1.8}.static{fill:none;stroke:#17212b}";

/// From metres, y up, to pixels, y down.
struct View {
    centre: Point,
    scale: f64,
    height: f64,
}

impl View {
    fn fit([min, max]: [Point; 2], range: f64) -> Self {
        let size = max - min;
        let scale = ((WIDTH - 2.0 * BORDER) / size.x.max(range)).min(700.0 / size.y);
        Self { centre: min + size / 2.0, scale, height: (size.y * scale).ceil() }
    }

    fn pixel(&self, place: Point) -> [f64; 2] {
        let offset = (place - self.centre) * self.scale;
        [WIDTH / 2.0 + offset.x, TOP + self.height / 2.0 - offset.y]
    }
}

pub(crate) fn draw(swarm: &Swarm, is_joint: &[bool]) -> anyhow::Result<String> {
    let backdrop = Backdrop::of(swarm)?;
    let floor = backdrop.iter().flat_map(|backdrop| backdrop.view.map(Point::from));
    let view = View::fit(bounds(swarm.positions.iter().copied().chain(floor)), swarm.range);
    let height = TOP + view.height + BOTTOM;
    let title = xml(&swarm.title);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' width='{WIDTH}' \
         height='{height}' role='img'>\n<title>{title}</title>\n<style>{STYLE}</style>\n\
         <rect width='100%' height='100%' fill='#fff'/>\n\
         <text class='heading' x='{BORDER}' y='40'>{title}</text>\n\
         <text x='{BORDER}' y='62'>{}; {}</text>\n",
        swarm.size(),
        swarm.connectivity(),
    );
    if let Some(backdrop) = &backdrop {
        map(&mut svg, backdrop, &view)?;
        map_legend(&mut svg, backdrop, height - 54.0)?;
    }
    let colour = if backdrop.is_some() { "#6fa8dc" } else { "#b9c4ce" };
    let stroke = if is_joint.len() <= MAX_LABELS { 1.2 } else { 0.6 };
    write!(svg, "<path fill='none' stroke='{colour}' stroke-width='{stroke}' d='")?;
    for (a, b) in swarm.graph.edges() {
        let [[x1, y1], [x2, y2]] = [a, b].map(|robot| view.pixel(swarm.positions[robot]));
        write!(svg, "M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}")?;
    }
    svg += "'/>\n";
    robots(&mut svg, swarm, is_joint, &view)?;
    legend(&mut svg, swarm, is_joint, height - 30.0)?;
    let length = swarm.range * view.scale;
    let (right, y) = (WIDTH - BORDER, height - 52.0);
    writeln!(svg, "<path stroke='#46525e' fill='none' d='M{right} {y}v6h-{length:.1}v-6'/>")?;
    let (y, range) = (y + 26.0, swarm.range);
    writeln!(svg, "<text x='{right}' y='{y}' text-anchor='end'>range {range} m</text>\n</svg>")?;
    Ok(svg)
}

fn map(svg: &mut String, backdrop: &Backdrop, view: &View) -> fmt::Result {
    let (width, height) = (WIDTH - 2.0 * BORDER, view.height);
    writeln!(
        svg,
        "<clipPath id='view'><rect x='{BORDER}' y='{TOP}' width='{width}' height='{height}'/>\
         </clipPath>\n<g clip-path='url(#view)'>"
    )?;
    for Layer { href, width, height, matrix } in &backdrop.layers {
        let [x, y] = view.pixel(Point::new(matrix[4], matrix[5]));
        let [a, b, c, d] = [matrix[0], -matrix[1], matrix[2], -matrix[3]].map(|m| m * view.scale);
        // Unsmoothed, a shrunken image would lose its thin walls.
        let rendering = if a.hypot(b) >= 2.0 { "pixelated" } else { "auto" };
        writeln!(
            svg,
            "<image width='{width}' height='{height}' transform='matrix({a} {b} {c} {d} {x} {y})' \
             style='image-rendering:{rendering}' href='{href}'/>"
        )?;
    }
    svg.write_str("</g>\n")
}

fn map_legend(svg: &mut String, backdrop: &Backdrop, y: f64) -> fmt::Result {
    let mut x = BORDER;
    for (label, colour) in &backdrop.legend {
        write!(svg, "<rect x='{x}' y='{}' width='12' height='12' fill='{colour}'/>", y - 6.0)?;
        writeln!(svg, "<text x='{}' y='{}'>{label}</text>", x + 20.0, y + 4.0)?;
        x += 44.0 + 7.0 * label.len() as f64;
    }
    Ok(())
}

fn robots(svg: &mut String, swarm: &Swarm, is_joint: &[bool], view: &View) -> fmt::Result {
    let radius = (70.0 / (is_joint.len() as f64).sqrt()).clamp(1.5, 9.0);
    let cut = swarm.weakest_cut.as_deref().unwrap_or_default();
    let names_joint = is_joint.iter().filter(|&&joint| joint).count() <= MAX_LABELS / 2;
    let mut labels = String::new();
    let mut taken: Vec<[f64; 3]> = Vec::new();
    let mut order: Vec<_> = (0..is_joint.len()).collect();
    order.sort_by_key(|&index| !is_joint[index]);
    for index in order {
        let robot = &swarm.layout.robots[index];
        let [x, y] = view.pixel(robot.position);
        let status = if is_joint[index] { "joint" } else { "trusted" };
        write!(svg, "<g><title>{}: {status}</title>", xml(&robot.name))?;
        let marks = [(status, true), ("static", robot.immobile), ("cut", cut.contains(&index))];
        for (class, _) in marks.into_iter().filter(|&(_, applies)| applies) {
            mark(svg, class, [x, y], radius)?;
        }
        *svg += "</g>\n";
        if is_joint.len() <= MAX_LABELS || (is_joint[index] && names_joint) || cut.contains(&index)
        {
            let label = shorten(&robot.name);
            let half = 3.3 * label.chars().count() as f64;
            if taken
                .iter()
                .all(|&[a, b, other]| (a - x).abs() > half + other || (b - y).abs() > 11.0)
            {
                taken.push([x, y, half]);
                let y = y - radius * 1.3 - 6.0;
                writeln!(
                    labels,
                    "<text class='name' x='{x:.1}' y='{y:.1}'>{}</text>",
                    xml(&label)
                )?;
            }
        }
    }
    svg.write_str(&labels)
}

/// Long names, such as hardware addresses, mostly differ at their end.
fn shorten(name: &str) -> String {
    match name.chars().count().checked_sub(LABEL_CHARS + 1) {
        Some(excess) => std::iter::once('…').chain(name.chars().skip(excess + 2)).collect(),
        None => name.to_owned(),
    }
}

fn mark(svg: &mut String, class: &str, [x, y]: [f64; 2], radius: f64) -> fmt::Result {
    let reach = radius * 1.3;
    match class {
        "joint" => {
            let (top, r) = (y - reach, format!("{reach:.1}"));
            write!(svg, "<path class='joint' d='M{x:.1} {top:.1}l{r} {r}l-{r} {r}l-{r} -{r}z'/>")
        }
        "static" => {
            let (left, top, side) = (x - reach, y - reach, 2.0 * reach);
            write!(
                svg,
                "<path class='static' d='M{left:.1} {top:.1}h{side:.1}v{side:.1}h-{side:.1}z'/>"
            )
        }
        _ => {
            let radius = if class == "cut" { reach + 3.0 } else { radius };
            write!(svg, "<circle class='{class}' cx='{x:.1}' cy='{y:.1}' r='{radius:.1}'/>")
        }
    }
}

fn legend(svg: &mut String, swarm: &Swarm, is_joint: &[bool], y: f64) -> fmt::Result {
    let joint = is_joint.iter().filter(|&&joint| joint).count();
    let entries = [
        ("trusted", "Trusted", is_joint.len() - joint),
        ("joint", "Joint", joint),
        ("cut", "Weakest cut", swarm.weakest_cut.as_ref().map_or(0, Vec::len)),
        ("static", "Static", swarm.layout.robots.iter().filter(|robot| robot.immobile).count()),
    ];
    let mut x = BORDER + 6.0;
    for (class, label, count) in entries.into_iter().filter(|&(_, _, count)| count > 0) {
        mark(svg, class, [x, y], if class == "cut" { 3.5 } else { 6.0 })?;
        let label = format!("{label} ({count})");
        writeln!(svg, "<text x='{}' y='{}'>{label}</text>", x + 14.0, y + 4.0)?;
        x += 44.0 + 7.0 * label.len() as f64;
    }
    Ok(())
}
