//! Paper.msg: the messages of the `paper` algorithm.

use anyhow::{Result, bail};
use linar_core::message::{
    MAX_CHAIN, MAX_EXCLUDED, MAX_MESSAGES, MAX_NEIGHBOURS, Message, PaperMessage, PathSearch,
    Standing,
};
use r2r::linar_msgs::msg;

use super::{check_length, place_in, place_out, point_in, point_out};

pub(super) fn paper_in(wire: &msg::Paper) -> impl Iterator<Item = Message> {
    let starts = wire.start.iter().map(|place| PaperMessage::Start(point_in(place)));
    let lists = wire.ngb.iter().map(|ngb| PaperMessage::Ngb {
        is_setup: ngb.is_setup,
        neighbours: ngb.neighbours.iter().map(place_in).collect(),
    });
    let gone = wire.gone.chunks(MAX_NEIGHBOURS).map(|ids| PaperMessage::Gone(ids.to_vec()));
    let discovers = wire.discover.iter().map(|discover| PaperMessage::Discover {
        search: search_in(&discover.search),
        excluded: discover.excluded.clone(),
    });
    let explores = wire.explore.iter().map(search_in).map(PaperMessage::Explore);
    let confirms = wire.confirm.iter().map(search_in).map(PaperMessage::Confirm);
    let stats = wire
        .stat
        .chunks(MAX_NEIGHBOURS)
        .map(|rows| PaperMessage::Stat(rows.iter().map(standing_in).collect()));
    let moves = wire.vacancy.iter().map(|vacancy| PaperMessage::Move {
        from: point_in(&vacancy.place),
        chain: vacancy.chain.clone(),
    });
    let searches = discovers.chain(explores).chain(confirms);
    starts.chain(lists).chain(gone).chain(searches).chain(stats).chain(moves).map(Message::Paper)
}

pub(super) fn add_paper(wire: &mut msg::Paper, message: &PaperMessage) -> Result<()> {
    match message {
        PaperMessage::Start(place) => wire.start.push(point_out(*place)),
        PaperMessage::Ngb { is_setup, neighbours } => {
            let neighbours = neighbours.iter().map(place_out).collect();
            wire.ngb.push(msg::Ngb { is_setup: *is_setup, neighbours });
        }
        PaperMessage::Gone(ids) => wire.gone.extend(ids),
        PaperMessage::Discover { search, excluded } => {
            wire.discover
                .push(msg::Discover { search: search_out(search), excluded: excluded.clone() });
        }
        PaperMessage::Explore(search) => wire.explore.push(search_out(search)),
        PaperMessage::Confirm(search) => wire.confirm.push(search_out(search)),
        PaperMessage::Stat(standings) => wire.stat.extend(standings.iter().map(standing_out)),
        PaperMessage::Move { from, chain } => {
            wire.vacancy.push(msg::Vacancy { place: point_out(*from), chain: chain.clone() });
        }
        other => bail!("Paper.msg has no form for {other:?}"),
    }
    Ok(())
}

pub(super) fn check_paper_bounds(wire: &msg::Paper) -> Result<()> {
    check_length("start", wire.start.len(), 1)?;
    check_length("ngb", wire.ngb.len(), 1)?;
    check_length("gone", wire.gone.len(), MAX_NEIGHBOURS)?;
    check_length("discover", wire.discover.len(), MAX_MESSAGES)?;
    check_length("stat", wire.stat.len(), 2 * MAX_NEIGHBOURS)?;
    check_length("vacancy", wire.vacancy.len(), 1)?;
    wire.ngb
        .iter()
        .try_for_each(|ngb| check_length("neighbours", ngb.neighbours.len(), MAX_NEIGHBOURS))?;
    wire.discover
        .iter()
        .try_for_each(|discover| check_length("excluded", discover.excluded.len(), MAX_EXCLUDED))?;
    wire.vacancy
        .iter()
        .try_for_each(|vacancy| check_length("chain", vacancy.chain.len(), MAX_CHAIN))
}

fn search_in(
    &msg::PathSearch { initiator, epoch, source, target }: &msg::PathSearch,
) -> PathSearch {
    PathSearch { initiator, epoch, source, target }
}

fn search_out(&PathSearch { initiator, epoch, source, target }: &PathSearch) -> msg::PathSearch {
    msg::PathSearch { initiator, epoch, source, target }
}

fn standing_in(
    &msg::Standing { id, trusted, mobile, support_times_k }: &msg::Standing,
) -> Standing {
    Standing { id, trusted, mobile, support_times_k }
}

fn standing_out(&Standing { id, trusted, mobile, support_times_k }: &Standing) -> msg::Standing {
    msg::Standing { id, trusted, mobile, support_times_k }
}
