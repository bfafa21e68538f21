# Another speed, or a ramp. Takes Retime's and Detect's arguments, and tracks=FILE. Keys are given as lists of pairs.
# vspipe -c y4m -a src=in.mp4 -a "speed=[[10, 1], [20, 0.125]]" filters/retime.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
curve = {key: dict(value) if isinstance(value, list) else value for key, value in given("speed", "freezes").items()}
more = given("preset", "fps", "shutter", "background", "appearance")
for_y4m(vsfmo.Retime(given.analysed("Retime"), **curve, **more)).set_output()
