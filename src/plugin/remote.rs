//! CLAP's remote-control pages.

use super::parameters::group_title;
use crate::engine::{Address, Param, SLOTS};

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

/// Each page's title and parameters: "Perform", each group, the matrix's amounts, and the layers' levels.
pub(super) fn pages() -> Vec<(String, Vec<Address>)> {
    let mut pages = vec![("Perform".to_owned(), PERFORM.to_vec())];
    for param in Param::all().filter(|param| param.slot().is_none() && !Param::MACROS.contains(param)) {
        let title = group_title(param);
        match pages[1..].iter_mut().find(|page| page.0 == title) {
            Some(page) => page.1.push(param),
            None => pages.push((title, vec![param])),
        }
    }
    pages.push(("Matrix".to_owned(), (0..SLOTS).map(Param::slot_amount).collect()));
    let levels = (0..PERFORM.len()).map(|layer| Address { layer, param: Param::LAYER_LEVEL }).collect();
    let pages =
        pages.into_iter().map(|(title, params)| (title, params.into_iter().map(Address::from).collect()));
    pages.chain([("Layer levels".to_owned(), levels)]).collect()
}
