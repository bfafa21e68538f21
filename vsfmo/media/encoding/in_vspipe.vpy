# What `vsfmo render` gives to vspipe. It runs the user's script and fits its output to the encoder.
from vsfmo.media.encoding.in_vspipe import run_script

run_script(globals()["vsfmo_folder"])
