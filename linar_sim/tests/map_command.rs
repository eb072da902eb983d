//! The `linar` command on a map.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// A chain a - b - c across the wall at a range of 3.2 m, with a spare robot beside a.
const CHAIN: &str = "id,x,y\na,2.5,1\nb,5.6,1\nc,8.5,1\nspare,1.5,1\n";
const ON_MAP: &str = "chain.csv --range 3.2 --map rooms.yaml";
/// Only `spare` can move, and it must go through the door to stand between b and d.
const DOOR: &str = "k: 1\nrange: 3.2\nmap: rooms.yaml\nrobots:
  - {name: b, x: 4, y: 1, static: true}
  - {name: c, x: 6.5, y: 1, static: true}
  - {name: d, x: 9, y: 1, static: true}
  - {name: spare, x: 3, y: 2}
";

/// A folder with those layouts and `rooms.yaml`: 10 by 6 m, with a wall from x = 5 to 5.1 and a
/// door in it from y = 4.6 to 5.4. `mask.yaml` forbids the doorway.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        site.draw("rooms", |column, row| column == 50 && !(46..54).contains(&row));
        site.draw("mask", |column, row| (45..56).contains(&column) && row >= 45);
        site.write("chain.csv", CHAIN);
        site.write("door.yaml", DOOR);
        site
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn draw(&self, name: &str, is_wall: fn(usize, usize) -> bool) {
        let pixels = (0..6000).map(|at| if is_wall(at % 100, 59 - at / 100) { 0 } else { 255 });
        let image: Vec<u8> = "P5 100 60 255\n".bytes().chain(pixels).collect();
        self.write(&format!("{name}.pgm"), image);
        let keys = "resolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.2";
        let yaml = format!("image: {name}.pgm\n{keys}\noccupied_thresh: 0.65");
        self.write(&format!("{name}.yaml"), yaml);
    }

    /// Standard output and standard error.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_linar"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let streams = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {}", streams[1]);
        streams
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), 0)[0]).unwrap()
    }

    #[track_caller]
    fn outcome(&self, arguments: &str) -> Value {
        self.json(arguments)["events"][0]["outcome"].take()
    }
}

fn corners(drive: &Value) -> Vec<[f64; 2]> {
    serde_json::from_value(drive["path"].clone()).unwrap()
}

fn length(drive: &Value) -> f64 {
    corners(drive).windows(2).map(|leg| (leg[1][0] - leg[0][0]).hypot(leg[1][1] - leg[0][1])).sum()
}

/// The y of each place at which a drive crosses the line of the wall.
fn crossings(drive: &Value) -> Vec<f64> {
    let crossing = |leg: &[[f64; 2]]| {
        let share = (5.05 - leg[0][0]) / (leg[1][0] - leg[0][0]);
        (0.0..1.0).contains(&share).then(|| leg[0][1] + share * (leg[1][1] - leg[0][1]))
    };
    corners(drive).windows(2).filter_map(crossing).collect()
}

/// Where in the doorway a Kobuki touches neither post.
fn fits_the_door(y: &f64) -> bool {
    (4.778..5.222).contains(y)
}

#[test]
fn walls_cut_links_only_with_a_loss() {
    let site = Site::new();
    let links = |flags: &str| site.json(&format!("analyze {ON_MAP}{flags}"))["links"].take();
    // The link of 3.1 m through the wall can bear 0.41 dB.
    assert_eq!(["", " --wall-loss 0.4", " --wall-loss 0.42"].map(links), [3, 3, 2]);
    assert_eq!(links(" --wall-loss 0.4 --keepout rooms.yaml"), 3);
}

#[test]
fn flags_override_the_file() {
    let site = Site::new();
    site.draw("hall", |_, _| false);
    site.write("thick.yaml", format!("{DOOR}wall_loss: 10\nradius: 0.45"));
    let kappa = |flags| site.json(&format!("analyze thick.yaml{flags}"))["kappa"].take();
    assert_eq!(["", " --wall-loss 0", " --map hall.yaml"].map(kappa), [0, 1, 1]);
    let outcome = |flags| site.outcome(&format!("sim thick.yaml --wall-loss 0 --fail c{flags}"));
    assert_eq!(["", " --radius 0.2"].map(outcome), ["degraded", "restored"]);
}

#[test]
fn a_move_gives_its_path_and_its_times() {
    let run = Site::new().json("sim door.yaml --fail c");
    let event = &run["events"][0];
    assert_eq!((&event["outcome"], &event["harm"]), (&json!("restored"), &json!([])));
    let [drive] = &event["moves"].as_array().unwrap()[..] else { panic!("{event}") };
    let path = drive["path"].as_array().unwrap();
    assert_eq!((&path[0], &path[path.len() - 1]), (&json!([3.0, 2.0]), &drive["to"]));
    assert!(matches!(&crossings(drive)[..], [y] if fits_the_door(y)), "{drive}");
    assert!((run["distance"].as_f64().unwrap() - length(drive)).abs() < 1e-9);
    let [start, end] = ["start", "end"].map(|key| drive[key].as_f64().unwrap());
    assert!(start > 0.0 && (end - start - length(drive) / 0.25).abs() < 1e-6, "{drive}");
}

#[test]
fn every_baseline_drives_through_the_door() {
    let site = Site::new();
    // The spares of `basic` start at the most central robot, which is b.
    site.write("row.csv", "id,x,y\na,1,1\nspare,2,2\nb,4,1\nc,6.5,1\nd,9,1\n");
    for algorithm in ["mccr", "tapu", "greedy", "localized", "basic"] {
        let sim =
            format!("sim row.csv --range 3.2 --k 1 --static d --fail c --algorithm {algorithm}");
        let run = site.json(&format!("{sim} --map rooms.yaml"));
        assert_eq!(run["events"][0]["outcome"], "restored", "{algorithm}");
        let moves = run["events"][0]["moves"].as_array().unwrap();
        let crossings: Vec<_> = moves.iter().flat_map(crossings).collect();
        assert!(matches!(&crossings[..], [y] if fits_the_door(y)), "{algorithm}: {crossings:?}");
        let driven: f64 = moves.iter().map(length).sum();
        assert!((run["distance"].as_f64().unwrap() - driven).abs() < 1e-9, "{algorithm}");
        let shut = site.outcome(&format!("{sim} --map rooms.yaml --keepout mask.yaml"));
        assert_eq!(shut, "degraded", "{algorithm}");
    }
}

#[test]
fn mccr_picks_its_mover_by_the_length_of_the_path() {
    let site = Site::new();
    site.write("two.csv", "id,x,y\nb,4,0.5\nc,6,1\nd,9,1\nnear,4,1.5\nfar,9,3.5\n");
    let sim = "sim two.csv --range 3.2 --k 1 --static b,d --fail c --algorithm mccr";
    let mover = |flags| site.json(&format!("{sim}{flags}"))["events"][0]["moves"][0]["id"].take();
    assert_eq!(["", " --map rooms.yaml"].map(mover), ["near", "far"]);
}

#[test]
fn a_mask_or_a_wreck_closes_the_door() {
    let site = Site::new();
    site.write("guard.yaml", format!("{DOOR}  - {{name: guard, x: 5.05, y: 5, static: true}}\n"));
    site.write("beside.yaml", format!("{DOOR}  - {{name: guard, x: 3.5, y: 5, static: true}}\n"));
    for (arguments, outcome, drives) in [
        ("door.yaml --keepout mask.yaml", "degraded", 0),
        ("door.yaml --radius 0.4", "degraded", 0),
        ("guard.yaml --range 3.7 --fail guard", "degraded", 0),
        ("beside.yaml --range 3.7 --fail guard", "restored", 1),
    ] {
        // From the west side of the wall, no range here reaches d.
        let run = site.json(&format!("sim {arguments} --fail c"));
        let event = run["events"].as_array().unwrap().last().unwrap();
        let moves = event["moves"].as_array().unwrap();
        assert_eq!(
            (event["outcome"].as_str(), moves.len()),
            (Some(outcome), drives),
            "{arguments}"
        );
        assert_eq!(event["reason"].is_string(), drives == 0, "{arguments}");
    }
}

#[test]
fn generate_places_a_swarm_on_free_floor() {
    let site = Site::new();
    let floor = "--range 3 --map rooms.yaml --wall-loss 5";
    let generate = |seed| site.run(&format!("generate --robots 14 --k 2 --seed {seed} {floor}"), 0);
    let [layout, notes] = generate(1);
    assert!(notes.is_empty() && layout == generate(1)[0] && layout != generate(2)[0], "{notes}");
    site.write("made.csv", &layout);
    // A robot that overlapped a wall would get a note.
    assert_eq!(site.run(&format!("analyze made.csv {floor} --radius 0.3"), 0)[1], "");
    let analysis = site.json(&format!("analyze made.csv {floor}"));
    assert_eq!([&analysis["robots"], &analysis["kappa"]], [14, 2]);

    let [layout, _] =
        site.run(&format!("generate --robots 9 --k 2 {floor} --keepout mask.yaml"), 0);
    let is_west = |row: &str| row.split(',').nth(1).unwrap().parse::<f64>().unwrap() < 5.0;
    let western = layout.lines().skip(1).filter(|row| is_west(row)).count();
    assert!(western == 0 || western == 9, "{layout}");

    let [_, notes] = site.run("generate --robots 9 --k 2 --range 50 --map rooms.yaml", 0);
    assert!(notes.contains("a range of 50 m is too long for kappa 2"), "{notes}");
}

#[test]
fn errors_name_the_flag_or_the_file() {
    let site = Site::new();
    site.write("inside.csv", "id,x,y\nok,1,1\nstuck,5.05,1\n");
    site.write("wide.yaml", format!("{DOOR}radius: 30"));
    site.write("slip.yaml", DOOR.replace("rooms", "romos"));
    fs::remove_file(site.0.path().join("mask.pgm")).unwrap();
    for (arguments, cause) in [
        ("analyze door.yaml --map none.yaml", "none.yaml: "),
        ("analyze slip.yaml", "romos.yaml: "),
        ("analyze door.yaml --map rooms.pgm", "give the map's YAML file"),
        ("analyze door.yaml --map door.yaml", "door.yaml: this is not a Nav2 map"),
        ("sim door.yaml --keepout mask.yaml", "mask.yaml, line 1: `image` mask.pgm"),
        ("sim chain.csv --range 3 --keepout rooms.yaml", "--keepout needs a map"),
        ("sim door.yaml --wall-loss -1", "--wall-loss: "),
        ("sim door.yaml --wall-loss nan", "--wall-loss: "),
        ("analyze door.yaml --radius -0.1", "--radius: "),
        ("analyze wide.yaml", "wide.yaml: `radius`"),
        ("analyze inside.csv --range 9 --map rooms.yaml", "\"stuck\" starts inside a wall"),
        ("generate --robots 500 --k 2 --map rooms.yaml", "no room for 500 robots"),
        ("generate --robots 9 --k 2 --map rooms.yaml --shape ring", "cannot be used with"),
    ] {
        let [output, error] = site.run(arguments, 2);
        assert!(output.is_empty() && error.contains(cause), "{arguments}: {error}");
    }
}

#[test]
fn keys_that_name_no_floor_change_nothing() {
    let site = Site::new();
    let bare = DOOR.replace("map: rooms.yaml\n", "");
    site.write("bare.yaml", &bare);
    let [expected, _] = site.run("sim bare.yaml --fail c --json", 0);
    for keys in ["map: rooms.pgm\nradius: 30", "keepout: gone.yaml", "wall_loss: 500"] {
        site.write("old.yaml", format!("{bare}{keys}"));
        let [output, notes] = site.run("sim old.yaml --fail c --json", 0);
        assert!(output == expected && notes.starts_with("note: "), "{keys}: {notes}");
    }
}
