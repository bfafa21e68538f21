# Graphics on the ball. Takes Highlight's and Detect's arguments, and tracks=FILE.
# vspipe -c y4m -a src=in.mp4 filters/highlight.vpy - | ffmpeg -i - out.mp4
from vsfmo.delivery.script import Arguments, for_y4m

import vsfmo

given = Arguments(globals())
look = given("preset", "style", "color", "opacity", "scale", "trail", "diameter", "units", "output")
for_y4m(vsfmo.Highlight(given.analysed("Highlight"), **look)).set_output()
