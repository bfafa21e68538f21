"""The VapourSynth side: one file for each filter, and the props, planes and windows that they share."""
