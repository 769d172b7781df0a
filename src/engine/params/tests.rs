//! The list of parameters, against the declarations and against what hosts have been given.

use super::order::HOSTS_ORDER;
use super::{Address, Param};

const RELEASED_ORDER: &str = include_str!("../../../tests/fixtures/v2/order.txt");
const RELEASED_TARGETS: &str = include_str!("../../../tests/fixtures/v2/targets.txt");

#[test]
fn every_parameter_is_listed_once_and_has_an_id_of_its_own() {
    let mut listed = HOSTS_ORDER.to_vec();
    listed.sort_unstable();
    assert_eq!(listed, Param::all().collect::<Vec<_>>());
    for param in listed {
        assert_eq!(Param::by_id(param.id()), Some(param), "{}", param.id());
    }
}

#[test]
fn the_list_starts_with_the_released_parameters_in_their_order() {
    // Hosts also have a few parameters of each further layer, which the plugin adds.
    let released: Vec<_> =
        RELEASED_ORDER.split_whitespace().filter(|id| Address::split(id).is_none()).collect();
    let listed: Vec<_> = HOSTS_ORDER.iter().take(released.len()).map(|param| param.id()).collect();
    assert!(released.len() > 300);
    assert_eq!(listed, released);
}

#[test]
fn each_released_target_of_the_matrix_keeps_its_number() {
    assert!(RELEASED_TARGETS.split_whitespace().count() > 200);
    for (number, label) in RELEASED_TARGETS.split_whitespace().enumerate() {
        assert_eq!(Param::from_target_index(number).map_or("none", Param::id), label);
        assert_eq!(Param::slot_target(0).info().read(label), Some(number as f32));
    }
}
