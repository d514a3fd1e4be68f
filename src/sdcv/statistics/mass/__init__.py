"""The mass of a correlator: sums of states, fitted in many windows and averaged."""
