// Three hops under S-OPP, in as few commands as PRISM's simulator allows.
dtmc

const double p10 = 0.75;
const double p20 = 0.25;
const double p11 = 0.25;
const double lambda = 0.25;

module arrivals
  arrived : [0..1] init 0;
  [slot] true -> lambda : (arrived'=1) + 1-lambda : (arrived'=0);
endmodule

// The source's queue is held + arrived.
formula source = min(held + arrived, 1000);

module queues
  held : [0..1000] init 0;
  q2 : [0..1] init 0;
  q3 : [0..1] init 0;
  [slot] source=0 & q2=0 & q3=0 -> true;
  [slot] source>0 & q2=0 & q3=0 -> p20 : (held'=source-1) & (q3'=1)
    + p10*(1-p20) : (held'=source-1) & (q2'=1) + (1-p10)*(1-p20) : (held'=source);
  [slot] q2=1 & q3=0 -> p20 : (held'=source) & (q2'=0)
    + p10*(1-p20) : (held'=source) & (q2'=0) & (q3'=1) + (1-p10)*(1-p20) : (held'=source);
  [slot] q3=1 & (source=0 | q2=1) -> p10 : (held'=source) & (q3'=0) + 1-p10 : (held'=source);
  [slot] q3=1 & source>0 & q2=0 -> p10*p11 : (held'=source-1) & (q2'=1) & (q3'=0)
    + (1-p10)*p11 : (held'=source-1) & (q2'=1)
    + p10*(1-p11) : (held'=source) & (q3'=0) + (1-p10)*(1-p11) : (held'=source);
endmodule

rewards
  true : source + q2 + q3;
endrewards
