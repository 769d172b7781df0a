//! The parameters of the voices' program and of the mix program.

use super::declare::*;
use crate::lang::signal::{KNOBS, Stage};

choices! {
    ProgramRole { Source "source", Exciter "exciter", Processor "processor" }
}

parameters! {
    PROGRAM_LEVEL "program.level" "Level" unit(1.0),
        "How loud the program is, or its share when it is a processor.";
    PROGRAM_ROLE "program.role" "Role" choice::<ProgramRole>(),
        "Whether the program sounds beside the string and partials, excites them or processes them.";
    PROGRAM_KNOB1 "program.knob1" "Knob 1" unit(0.0),
        "The travel of the first knob that the program declares.";
    PROGRAM_KNOB2 "program.knob2" "Knob 2" unit(0.0),
        "The travel of the second knob that the program declares.";
    PROGRAM_KNOB3 "program.knob3" "Knob 3" unit(0.0),
        "The travel of the third knob that the program declares.";
    PROGRAM_KNOB4 "program.knob4" "Knob 4" unit(0.0),
        "The travel of the fourth knob that the program declares.";
    PROGRAM_KNOB5 "program.knob5" "Knob 5" unit(0.0),
        "The travel of the fifth knob that the program declares.";
    PROGRAM_KNOB6 "program.knob6" "Knob 6" unit(0.0),
        "The travel of the sixth knob that the program declares.";
    PROGRAM_KNOB7 "program.knob7" "Knob 7" unit(0.0),
        "The travel of the seventh knob that the program declares.";
    PROGRAM_KNOB8 "program.knob8" "Knob 8" unit(0.0),
        "The travel of the eighth knob that the program declares.";

    MIX_LEVEL "mix.level" "Level" unit(1.0),
        "The share of the sound that the mix program replaces.";
    MIX_KNOB1 "mix.knob1" "Knob 1" unit(0.0),
        "The travel of the first knob that the mix program declares.";
    MIX_KNOB2 "mix.knob2" "Knob 2" unit(0.0),
        "The travel of the second knob that the mix program declares.";
    MIX_KNOB3 "mix.knob3" "Knob 3" unit(0.0),
        "The travel of the third knob that the mix program declares.";
    MIX_KNOB4 "mix.knob4" "Knob 4" unit(0.0),
        "The travel of the fourth knob that the mix program declares.";
    MIX_KNOB5 "mix.knob5" "Knob 5" unit(0.0),
        "The travel of the fifth knob that the mix program declares.";
    MIX_KNOB6 "mix.knob6" "Knob 6" unit(0.0),
        "The travel of the sixth knob that the mix program declares.";
    MIX_KNOB7 "mix.knob7" "Knob 7" unit(0.0),
        "The travel of the seventh knob that the mix program declares.";
    MIX_KNOB8 "mix.knob8" "Knob 8" unit(0.0),
        "The travel of the eighth knob that the mix program declares.";
}

impl Param {
    /// The parameters behind the knobs that a program declares, in the order of the declarations.
    pub fn knobs(stage: Stage) -> [Self; KNOBS] {
        match stage {
            Stage::Voice => [
                Self::PROGRAM_KNOB1,
                Self::PROGRAM_KNOB2,
                Self::PROGRAM_KNOB3,
                Self::PROGRAM_KNOB4,
                Self::PROGRAM_KNOB5,
                Self::PROGRAM_KNOB6,
                Self::PROGRAM_KNOB7,
                Self::PROGRAM_KNOB8,
            ],
            Stage::Mix => [
                Self::MIX_KNOB1,
                Self::MIX_KNOB2,
                Self::MIX_KNOB3,
                Self::MIX_KNOB4,
                Self::MIX_KNOB5,
                Self::MIX_KNOB6,
                Self::MIX_KNOB7,
                Self::MIX_KNOB8,
            ],
        }
    }
}
