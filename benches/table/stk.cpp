// STK's strings, for the benchmark table.
//
//   stk MODEL FIRST_KEY LAST_KEY SECONDS [samples]
//
// Plays the keys together, striking them again each second. MODEL is Plucked or StifKarp. With
// `samples`, it writes their sum to standard output as native floats.

#include <stk/Plucked.h>
#include <stk/StifKarp.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace {

constexpr int kRate = 48000;
constexpr int kBlock = 128;

double hertz(int key) { return 440.0 * std::exp2((key - 69) / 12.0); }

template <typename Model>
int play(int first_key, int last_key, int seconds, bool write) {
  std::vector<std::unique_ptr<Model>> strings;
  for (int key = first_key; key <= last_key; ++key) {
    strings.push_back(std::make_unique<Model>(hertz(key) / 2));
  }
  double energy = 0;
  for (int second = 0; second < seconds; ++second) {
    int key = first_key;
    for (const auto& string : strings) {
      string->noteOn(hertz(key++), 0.8);
    }
    for (int block = 0; block < kRate / kBlock; ++block) {
      std::array<float, kBlock> sum{};
      for (const auto& string : strings) {
        for (int i = 0; i < kBlock; ++i) {
          // Naming the class lets the compiler inline the virtual call.
          sum[i] += static_cast<float>(string->Model::tick());
        }
      }
      energy += sum.back() * sum.back();
      if (write) {
        std::fwrite(sum.data(), sizeof(float), sum.size(), stdout);
      }
    }
  }
  return energy > 0 ? 0 : 1;
}

}  // namespace

int main(int count, char** words) {
  if (count < 5) {
    std::fputs("usage: stk MODEL FIRST_KEY LAST_KEY SECONDS [samples]\n", stderr);
    return 2;
  }
  stk::Stk::setSampleRate(kRate);
  const auto run = std::string(words[1]) == "Plucked" ? play<stk::Plucked> : play<stk::StifKarp>;
  return run(std::stoi(words[2]), std::stoi(words[3]), std::stoi(words[4]), count > 5);
}
