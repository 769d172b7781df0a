use std::sync::mpsc::channel;

use super::*;
use crate::editor::devices::{DeviceList, DeviceRequest, Devices, OutputName, Timing};

#[test]
fn devices_and_the_deck_are_asked_for_what_is_chosen() {
    let (mut rig, (requests, asked)) = (Rig::new(), channel());
    let devices = Devices::new(requests);
    let output = |id: &str, name: &str| OutputName { id: id.to_owned(), name: name.to_owned() };
    *devices.list() = DeviceList {
        outputs: vec![output("default", "Speakers"), output("hw:1", "Card"), output("hw:2", "Card")],
        playing: Some((output("default", "Speakers"), 48_000)),
        inputs: vec![("Piano".to_owned(), true)],
        fault: Some("Speakers has gone".to_owned()),
    };
    *devices.timing() = Timing { block_size: 512, is_adjustable: true, is_real_time: None };
    rig.editor().devices = Some(devices);
    rig.page("General");
    assert_eq!(rig.warning(), "Speakers has gone");
    rig.clicks(&[
        "Dismiss",
        "Audio output",
        "Card (hw:2)",
        "Input 1: Piano",
        "Buffer size",
        "128 samples, 2.7 ms",
    ]);
    rig.editor().drop_files(vec!["song.MID".into()]);
    rig.settle();
    rig.clicks(&["Loop", "Record"]);
    use DeviceRequest::*;
    let expected = [
        Output("hw:2".into()),
        Input("Piano".into(), false),
        BlockSize(128),
        Song("song.MID".into()),
        Loop(true),
        Record(true),
    ];
    assert_eq!(asked.try_iter().collect::<Vec<_>>(), expected);
}
