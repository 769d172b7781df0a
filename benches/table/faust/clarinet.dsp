import("stdfaust.lib");
freq = nentry("freq", 440, 8, 20000, 0.001);
breath = 0.8*si.smooth(exp(-2*ma.PI*30/ma.SR), 1)*(1 + 0.05*no.noise);
reed(across) = breath + across*max(-1, min(1, 0.7 - 0.3*across));
process = (de.fdelay(4096, ma.SR/freq/2 - 1.5) <: (_ + mem)*-0.475 - breath : reed) ~ _;
