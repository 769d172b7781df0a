//! The parameters and curves described for people, from their declarations.

use crate::engine::{CurveSlot, Param};

const INTRODUCTION: &str = "\
# Parameters and curves

<!-- Generated. To renew it: cargo run -- params --markdown > docs/parameters.md -->

An ID is the same in `--set ID=VALUE`, in [presets](files.md#presets) and in every release. Values are in
the units shown. Every number that is not limited to whole ones can be a target of the modulation matrix, but for
those of the `shared` effects. [Layers](layers.md) explains `layer` and `shared`.
";

const MATRIX: &str = "\
Slots `mod1` to `mod32` are alike. Each adds amount · curve(source) to the travel of its target's knob.
";

const CURVES: &str = "\
A curve is a formula in `x`, from 0 to 1, in [the equation language](language.md), or the name of a stock curve.

Every such target also has a key curve, `keys.` and its ID, such as `keys.string.decay`. It is
added to the travel of the parameter's knob at key 127·x, and takes no slot of the matrix. Blank is none.
";

/// ID, default, what it takes and description.
pub(super) fn param_row(param: Param) -> [String; 4] {
    let info = param.info();
    [info.id.to_owned(), info.format(info.default), info.range(), info.help.to_owned()]
}

pub(super) fn curve_row(slot: CurveSlot) -> [String; 4] {
    [slot.id(), slot.default_formula(), "a formula in x", slot.help()].map(str::to_owned)
}

/// The whole of `docs/parameters.md`.
pub(super) fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    let params: Vec<_> = Param::by_group().into_iter().filter(|param| param.slot().is_none()).collect();
    let family = |param: &Param| param.group().trim_end_matches(char::is_numeric);
    for group in params.chunk_by(|a, b| family(a) == family(b)) {
        page += &section(family(&group[0]), "", group.iter().copied().map(param_row));
    }
    let first_slot = Param::all().filter(|param| param.slot() == Some(0)).map(param_row);
    page += &section("mod", MATRIX, first_slot.chain([curve_row(CurveSlot::matrix(0))]));
    page + &section("curve", CURVES, CurveSlot::all().take(CurveSlot::matrix(0).index()).map(curve_row))
}

fn section(title: &str, lead: &str, rows: impl Iterator<Item = [String; 4]>) -> String {
    let gap = if lead.is_empty() { "" } else { "\n" };
    let head =
        format!("\n## {title}\n\n{lead}{gap}| ID | Default | Takes | Does |\n| --- | --- | --- | --- |\n");
    rows.fold(head, |table, [id, default, takes, help]| {
        table + &format!("| `{id}` | `{default}` | {takes} | {} |\n", help.replace('|', "\\|"))
    })
}
