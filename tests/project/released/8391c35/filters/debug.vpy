# Candidates, links and finding stages. Takes Detect's arguments.
# vspipe -c y4m -a src=in.mp4 filters/debug.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
ball = given("radius", "color", "exposure", "max_objects", "in_play")
search = given("preset", "sensitivity", "mask", "stabilize", "weights")
for_y4m(vsfmo.Debug(given.source(), **ball, **search)).set_output()
