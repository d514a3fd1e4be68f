"""The study's own figures. Plots of any one result are in sdcv.figures."""
