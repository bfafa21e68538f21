# Candidates, links and finding stages. Takes Detect's arguments.
# vspipe -c y4m -a src=in.mp4 filters/debug.vpy - | ffmpeg -i - out.mp4
from vsfmo.delivery.script import Arguments, for_y4m

import vsfmo

given = Arguments(globals())
detect = given("preset", "sensitivity", "radius", "color", "exposure", "max_objects", "mask", "stabilize")
for_y4m(vsfmo.Debug(given.source(), **detect)).set_output()
