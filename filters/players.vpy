# The people, and who of them is playing, as frame props. Takes preset, Detect's arguments, and tracks=FILE.
# vspipe -a src=in.mp4 --json props.json filters/players.vpy --
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(vsfmo.Players(given.analysed("Detect"), **given("preset"))).set_output()
