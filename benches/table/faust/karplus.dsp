import("stdfaust.lib");
freq = nentry("freq", 440, 8, 20000, 0.001);
period = ma.SR/freq;
burst = no.noise*(ba.time < period);
process = +(burst) ~ (de.fdelay(8192, period - 1) <: (_ + mem)*0.5);
