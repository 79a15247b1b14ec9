package sim

// Simulate and Tally let the tests of package sim_test, which can draw a ladder, run the simulation.
var Simulate = simulate

type Tally = tally
