# The clip without its fast objects. Takes Detect's arguments, and tracks=FILE.
# vspipe -c y4m -a src=in.mp4 filters/remove.vpy - | ffmpeg -i - out.mp4
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(vsfmo.Remove(given.analysed("Remove"))).set_output()
