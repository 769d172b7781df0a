import("stdfaust.lib");
freq = nentry("freq", 440, 8, 20000, 0.001);
pole(s) = step ~ _ with { step(y) = y + 0.2*(ma.tanh(s) - ma.tanh(y)); };
process = (os.sawtooth(freq) - ma.tanh(3*_) : pole : pole : pole : pole) ~ _;
