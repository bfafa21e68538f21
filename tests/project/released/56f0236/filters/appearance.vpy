# Colour, texture and spin as frame props. Takes model, Detect's arguments, and tracks=FILE.
# vspipe -a src=in.mp4 -a model=spin --json props.json filters/appearance.vpy --
from vsfmo.delivery.script import Arguments, for_y4m

import vsfmo

given = Arguments(globals())
for_y4m(vsfmo.Appearance(given.analysed("Appearance"), **given("model"))).set_output()
