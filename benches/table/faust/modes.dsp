import("stdfaust.lib");
freq = nentry("freq", 440, 8, 20000, 0.001);
mode(k) = (1 - 1')*sin(w)/k : + ~ (_ <: 2*r*cos(w)*_ - r*r*mem)
with { w = 2*ma.PI/ma.SR*freq*sqrt(k); r = pow(0.001, k/(60*ma.SR)); };
process = sum(k, 20, mode(k + 1));
