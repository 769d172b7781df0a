//! CLAP's remote-control pages, of eight knobs each.

use nice_plug::prelude::{RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};

use super::Parameters;
use super::parameters::{either, group_title};
use crate::engine::Param;

const PERFORM: [Param; 8] = [
    Param::MACRO1,
    Param::MACRO2,
    Param::MACRO3,
    Param::MACRO4,
    Param::EXCITER_HARDNESS,
    Param::STRING_DECAY,
    Param::REVERB_MIX,
    Param::MASTER_LEVEL,
];

/// The page to play from, then each group, then the matrix's amounts. The wrapper splits long pages.
pub(super) fn declare(parameters: &Parameters, context: &mut impl RemoteControlsContext) {
    let grouped: Vec<_> =
        Param::all().filter(|param| param.slot().is_none() && !Param::MACROS.contains(param)).collect();
    let amounts: Vec<_> = (0..crate::engine::SLOTS).map(Param::slot_amount).collect();
    let groups = grouped.chunk_by(|a, b| a.group() == b.group()).map(|group| (group_title(group[0]), group));
    let perform = ("Perform".to_owned(), &PERFORM[..]);
    for (title, params) in [perform].into_iter().chain(groups).chain([("Matrix".to_owned(), &amounts[..])]) {
        context.add_section(title.clone(), |section| {
            section.add_page(title, |page| {
                for &param in params {
                    either!(parameters.mirror(param), mirror => page.add_param(mirror));
                }
            });
        });
    }
}
