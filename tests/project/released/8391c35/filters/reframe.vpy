# Vertical video that follows the play. Takes Reframe's and Detect's arguments, and tracks=FILE.
# vspipe -c y4m -a src=in.mp4 -a aspect=9:16 filters/reframe.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(vsfmo.Reframe(given.analysed("Reframe"), **given("preset", "aspect", "size", "zoom", "fill"))).set_output()
