// Faust's architecture file for the benchmark: 64 voices of one program, summed in blocks of 128.
// Usage: driver SECONDS

#include <cmath>
#include <cstdlib>
#include <vector>

#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>

<<includeIntrinsic>>
<<includeclass>>

int main(int, char** arguments) {
    const int rate = 48000, block = 128, lowest_key = 36;
    std::vector<mydsp> voices(64);
    for (size_t index = 0; index < voices.size(); index++) {
        MapUI controls;
        voices[index].init(rate);
        voices[index].buildUserInterface(&controls);
        controls.setParamValue("freq", 440 * std::exp2((lowest_key + double(index) - 69) / 12));
    }
    float peak = 0;
    for (int done = 0; done < std::atoi(arguments[1]) * rate; done += block) {
        float sum[block] = {}, samples[block], *output = samples;
        for (auto& voice : voices) {
            voice.compute(block, nullptr, &output);
            for (int index = 0; index < block; index++) sum[index] += samples[index];
        }
        for (float sample : sum) peak = std::fmax(peak, std::fabs(sample));
    }
    // A program that is silent or has blown up has not done the work.
    return !(peak > 0.1 && peak < 1000);
}
