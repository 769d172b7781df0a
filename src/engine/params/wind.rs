//! The parameters of the wind: its reed, breath, throat and mute.

use super::declare::*;

parameters! {
    WIND_LEVEL "wind.level" "Level" unit(0.0),
        "How loud the wind is.";
    WIND_BRIGHTNESS "wind.brightness" "Brightness" logarithmic(100.0, 20000.0, 1500.0, "Hz"),
        "The harmonics fall by 8.7 dB over this span of frequency, at velocity 90.";
    WIND_BLARE "wind.blare" "Blare" linear(0.0, 3.0, 1.0, ""),
        "The brightness rises as this power of the breath: a flute is low, and a trombone high.";
    WIND_BLOOM "wind.bloom" "Bloom" linear(0.0, 2.0, 0.7, ""),
        "The brightness follows this power of the amp envelope, so a note opens as it starts and darkens as it ends.";
    WIND_FUNDAMENTAL "wind.fundamental" "Fundamental" linear(-24.0, 24.0, 0.0, "dB"),
        "The first harmonic's level against the others.";
    WIND_HOLLOW "wind.hollow" "Hollow" unit(0.0),
        "How deep the gaps are that the reed leaves among the harmonics.";
    WIND_REED "wind.reed" "Reed" linear(0.05, 0.5, 0.5, ""),
        "The share of each period for which the reed is shut. At 0.5 the even harmonics go, as in a clarinet.";
    WIND_NOISE "wind.noise" "Noise" cubic(1.0, 0.004, ""),
        "The hiss of the breath, heard through the soundboard and coloured by the knock's tone.";
    WIND_CHIFF "wind.chiff" "Chiff" unit(0.2),
        "How much more the breath hisses as a note starts.";
    WIND_ROUGH "wind.rough" "Rough" unit(0.1),
        "Turbulence that shakes the tone, and puts a band of noise round each harmonic.";
    WIND_SCOOP "wind.scoop" "Scoop" cubic(200.0, 10.0, "cents"),
        "How flat a note starts and ends.";
    WIND_TREMOR "wind.tremor" "Tremor" unit(0.3),
        "How far the breath swells and fades with the vibrato.";
    WIND_GROWL "wind.growl" "Growl" unit(0.0),
        "A hum in the player's throat, which breaks the tone up.";
    WIND_MUTE "wind.mute" "Mute" unit(0.0),
        "Closes the bell: thinner, softer and more nasal. Moving it gives a wah.";
    WIND_THROAT "wind.throat" "Throat" unit(0.0),
        "Share of the tone that is sung, through the resonances of the vowel.";
    WIND_VOWEL "wind.vowel" "Vowel" linear(0.0, 4.0, 2.0, ""),
        "What is sung: 0 is oo, 1 oh, 2 ah, 3 eh and 4 ee.";
    WIND_SIZE "wind.size" "Size" logarithmic(0.5, 2.0, 1.0, "×"),
        "A larger throat or mute resonates lower: 1 is a man's or a trumpet's.";
}
