mod life;
mod recordings;
mod single_notes;
pub(crate) mod sounds;

use super::{Findings, Listener};

fn listen(
    keys: &[u8],
    recordings: impl IntoIterator<Item = Vec<f32>>,
) -> Result<(Findings, Vec<String>), String> {
    let recordings: Vec<_> = recordings.into_iter().collect();
    let (mut listener, mut remarks) = (Listener::new(keys, recordings.len()), Vec::new());
    for recording in recordings {
        remarks.extend(listener.hear("take", recording, &|| true).map_err(|error| error.to_string())?);
    }
    Ok((listener.finish().map_err(|error| error.to_string())?, remarks))
}

fn heard(recording: Vec<f32>) -> Findings {
    listen(&[], [recording]).unwrap().0
}

fn keys(found: &Findings) -> Vec<u8> {
    found.analysis.takes.iter().map(|take| take.key).collect()
}

#[track_caller]
fn assert_near(found: f32, expected: f64, tolerance: f64) {
    assert!(
        (f64::from(found) - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
