# A track file as frame props.
# vspipe -a src=in.mp4 -a tracks=in.csv --json props.json filters/load.vpy --
import vsfmo
from vsfmo.script import Arguments, for_y4m

given = Arguments(globals())
for_y4m(vsfmo.Load(given.source(), given("tracks").get("tracks"))).set_output()
